/*
 * demand.h
 *		Whether a query may stop before it has all of its rows, and after how many.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_DEMAND_H
#define DCTSEL_PLANNER_EARLY_STOPS_DEMAND_H

#include "planner/tables/covered.h"

extern bool can_stop_early(const PlannerInfo *root);
extern bool has_row_limit(const PlannerInfo *root);
extern bool is_join(const PlannerInfo *root);
extern double fraction_wanted(const PlannerInfo *root, double rows);
extern bool starts_in_query_order(const PlannerInfo *root, List *pathkeys);
extern bool index_has_query_order(PlannerInfo *root, IndexOptInfo *index);
extern bool path_can_stop_early(const PlannerInfo *root, const Path *path);
extern Path *cheapest_sorted(PlannerInfo *root, RelOptInfo *rel);
extern Path *best_early_stop(PlannerInfo *root, RelOptInfo *rel, double fraction);

#endif
