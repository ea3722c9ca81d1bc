/*
 * stock_choice.h
 *		Whether PostgreSQL, with its own estimates, would walk.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_STOCK_CHOICE_H
#define DCTSEL_PLANNER_EARLY_STOPS_STOCK_CHOICE_H

#include "planner/tables/covered.h"

extern bool can_be_walk(const PlannerInfo *root, const Path *path);
extern Cost cost_of_fraction(const Path *path, double fraction);
extern Path *cheapest_walk(const PlannerInfo *root, const RelOptInfo *rel, double fraction);
extern Cost cost_without_walk(PlannerInfo *root, RelOptInfo *rel);
extern bool stock_would_sort(PlannerInfo *root);

#endif
