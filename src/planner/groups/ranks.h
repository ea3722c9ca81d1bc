/*
 * ranks.h
 *		Filters on row_number() and rank(), such as the latest row of each group.
 */
#ifndef DCTSEL_PLANNER_GROUPS_RANKS_H
#define DCTSEL_PLANNER_GROUPS_RANKS_H

#include "planner/tables/covered.h"

extern void note_run_conditions(PlannerInfo *root, const RelOptInfo *windows);
extern void size_ranked_rows(PlannerInfo *root, RelOptInfo *rel);

#endif
