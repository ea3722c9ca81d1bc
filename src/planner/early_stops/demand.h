/*
 * demand.h
 *		Whether a query may stop before it has all of its rows.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_DEMAND_H
#define DCTSEL_PLANNER_EARLY_STOPS_DEMAND_H

#include "planner/tables/covered.h"

extern bool can_stop_early(PlannerInfo *root);
extern bool feeds_an_early_stop(PlannerInfo *root);
extern bool is_join(const PlannerInfo *root);
extern bool is_scanned(const RelOptInfo *rel);
extern double fraction_wanted(const PlannerInfo *root, double rows);
extern bool starts_in_query_order(const PlannerInfo *root, List *pathkeys);
extern bool index_has_query_order(PlannerInfo *root, IndexOptInfo *index);

#endif
