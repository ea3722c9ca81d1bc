/*
 * grouping.h
 *		Giving GROUP BY and DISTINCT their groups.
 */
#ifndef DCTSEL_PLANNER_GROUPS_GROUPING_H
#define DCTSEL_PLANNER_GROUPS_GROUPING_H

#include "planner/tables/covered.h"

#include "optimizer/planner.h"

extern void allow_stand_ins_under(create_upper_paths_hook_type hook);
extern void begin_grouping(PlannerInfo *root, RelOptInfo *input);
extern void resume_grouping(PlannerInfo *root, RelOptInfo *windows);
extern void end_grouping(PlannerInfo *root, UpperRelationKind stage);

#endif
