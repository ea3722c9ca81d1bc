/*
 * known.h
 *		The list of what makes a bet known.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_KNOWN_H
#define DCTSEL_PLANNER_EARLY_STOPS_KNOWN_H

#include "planner/tables/covered.h"

extern bool has_long_list(const RelOptInfo *rel);
extern const char *unknown_part_of_bet(PlannerInfo *root);

#endif
