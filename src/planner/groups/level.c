/*
 * level.c
 *		Finding what a query level knows of its groups, and whether it may count them.
 */
#include "planner/groups/level.h"

#include "optimizer/pathnode.h"
#include "utils/memutils.h"

#include "planner/early_stops/verdict.h"
#include "planner/groups/lists.h"
#include "server/settings.h"

static dlist_head levels = DLIST_STATIC_INIT(levels);

GroupLevel *
group_level_find(const PlannerInfo *root)
{
	return record_find(&levels, root);
}

GroupLevel *
group_level(PlannerInfo *root)
{
	GroupLevel *level = group_level_find(root);
	MemoryContext caller;

	if (level)
		return level;
	caller = MemoryContextSwitchTo(GetMemoryChunkContext(root));
	level = record_new(&levels, root, CurrentMemoryContext, sizeof(GroupLevel));
	level->root = root;
	level->context = CurrentMemoryContext;
	level->may_bet = needs_verdict(root);
	for (int i = 1; i < root->simple_rel_array_size; i++)
		level->has_list |= root->simple_rel_array[i] && is_list(root->simple_rte_array[i]);
	MemoryContextSwitchTo(caller);
	return level;
}

bool
has_covered_table(const PlannerInfo *root)
{
	for (int i = 1; i < root->simple_rel_array_size; i++)
		if (root->simple_rel_array[i] && covered_find(root, root->simple_rel_array[i]))
			return true;
	return false;
}

/* Whether no bet that dctsel cannot judge rests on the level's counts.  Ask once its tables are
 * sized. */
bool
may_count_groups(PlannerInfo *root)
{
	return setting_groups && !counts_must_stay(root);
}

bool
has_groups(const PlannerInfo *root)
{
	return root->parse->groupClause || root->parse->distinctClause || root->parse->hasWindowFuncs;
}

/* The level of a subquery or a WITH query in the range table.  NULL if it is not planned yet, or is
 * neither. */
PlannerInfo *
subquery_of(PlannerInfo *root, Index table)
{
	const RangeTblEntry *entry = root->simple_rte_array[table];
	const PlannerInfo *owner = root;
	ListCell *query;
	ListCell *plan;

	if (entry->rtekind == RTE_SUBQUERY && !entry->inh && root->simple_rel_array[table])
		return root->simple_rel_array[table]->subroot;
	if (entry->rtekind != RTE_CTE || entry->self_reference)
		return NULL;
	for (Index up = 0; owner && up < entry->ctelevelsup; up++)
		owner = owner->parent_root;
	forboth(query, owner ? owner->parse->cteList : NIL, plan, owner ? owner->cte_plan_ids : NIL)
		if (strcmp(((CommonTableExpr *) lfirst(query))->ctename, entry->ctename) == 0 &&
			lfirst_int(plan) > 0)
			return list_nth(root->glob->subroots, lfirst_int(plan) - 1);
	return NULL;
}
