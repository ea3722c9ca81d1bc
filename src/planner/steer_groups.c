/*
 * steer_groups.c
 *		When, in the course of planning, groups are counted.
 *
 * Each of these is called after the hooks of the extensions that were loaded earlier.
 */
#include "planner/steer_groups.h"

#include "optimizer/geqo.h"

#include "planner/early_stops/demand.h"
#include "planner/groups/grouping.h"
#include "planner/groups/level.h"
#include "planner/groups/ranks.h"
#include "planner/groups/semi_joins.h"

/* The planner has made the paths of one table or subquery. */
void
steer_groups_of_table(PlannerInfo *root, RelOptInfo *rel)
{
	if (rel->rtekind == RTE_SUBQUERY || rel->rtekind == RTE_CTE)
		size_ranked_rows(root, rel);
	if (has_groups(root) && rel->reloptkind == RELOPT_BASEREL && !is_join(root))
		begin_grouping(root, rel);
}

/* Joins some inputs, by another extension's search if there is one, and otherwise as usual. */
RelOptInfo *
steer_join_search(join_search_hook_type search, PlannerInfo *root, int ninputs, List *inputs)
{
	GroupLevel *level = group_level_find(root);
	RelOptInfo *join;

	if (search == NULL)
		search = enable_geqo && ninputs >= geqo_threshold ? geqo : standard_join_search;
	if (level)
		level->is_joining = true;
	size_semi_joins(root, inputs);
	join = search(root, ninputs, inputs);
	if (bms_is_subset(root->all_baserels, join->relids))
		begin_grouping(root, join);
	return join;
}

/* The planner has made the paths of a step above the joins. */
void
steer_groups_after_step(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *output)
{
	if (stage != UPPERREL_WINDOW)
		return;
	note_run_conditions(root, output);
	resume_grouping(root, output);
}
