/*
 * verdict.h
 *		Who chooses between walking and not walking: dctsel or PostgreSQL.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_VERDICT_H
#define DCTSEL_PLANNER_EARLY_STOPS_VERDICT_H

#include "planner/tables/covered.h"

extern bool needs_verdict(PlannerInfo *root);
extern bool needs_no_sizes(PlannerInfo *root, List *tables);
extern void judge_bets(PlannerInfo *root, List *tables);
extern bool counts_must_stay(PlannerInfo *root);
extern void apply_verdict(PlannerInfo *root, RelOptInfo *rel);

#endif
