/*
 * level.c
 *		Taking up the joins of a query level, and finding them again.
 */
#include "planner/joins/level.h"

#include "planner/early_stops/verdict.h"
#include "planner/tables/trace.h"
#include "server/settings.h"

static dlist_head levels = DLIST_STATIC_INIT(levels);

JoinLevel *
join_level_find(const PlannerInfo *root)
{
	return record_find(&levels, root);
}

/* The range table entry that joins refer to: the table's own, or its topmost parent's. */
Index
named_table(const PlannerInfo *root, Index table)
{
	while (root->append_rel_array && root->append_rel_array[table])
		table = root->append_rel_array[table]->parent_relid;
	return table;
}

static bool
has_several(const PlannerInfo *root, List *tables)
{
	Index first = named_table(root, ((Covered *) linitial(tables))->rel->relid);
	ListCell *cell;

	foreach(cell, tables)
		if (named_table(root, ((Covered *) lfirst(cell))->rel->relid) != first)
			return true;
	return false;
}

/* "tables" are the level's Covered, with their final sizes.  NULL if there is nothing to do. */
JoinLevel *
join_level_begin(PlannerInfo *root, List *tables)
{
	const char *all_left = !setting_joins ? "dctsel.joins is off"
						   : counts_must_stay(root)
							   ? "a scan may stop early, and it is not known how far it would go"
							   : NULL;
	JoinLevel *level;
	ListCell *cell;

	if (!(trace_is_for(root) || (!all_left && has_several(root, tables))) || join_level_find(root))
		return NULL;
	level = record_new(&levels, root, CurrentMemoryContext, sizeof(JoinLevel));
	level->root = root;
	level->all_left = all_left;
	level->context = CurrentMemoryContext;
	level->scanned = palloc0(root->simple_rel_array_size * sizeof(List *));
	level->problems = palloc0(root->simple_rel_array_size * sizeof(char *));
	foreach(cell, tables)
	{
		Covered *covered = lfirst(cell);
		Index named = named_table(root, covered->rel->relid);

		if (!IS_DUMMY_REL(covered->rel))
			level->scanned[named] = lappend(level->scanned[named], covered);
	}
	return level;
}
