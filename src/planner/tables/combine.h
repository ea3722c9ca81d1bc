/*
 * combine.h
 *		The selectivity of some clauses together, from as many statistics as that takes.
 */
#ifndef DCTSEL_PLANNER_TABLES_COMBINE_H
#define DCTSEL_PLANNER_TABLES_COMBINE_H

#include "planner/tables/covered.h"

extern Region *region_of_clauses(const Covered *covered, int estimator, ClauseSet set);
extern uint32 slots_of_clauses(const Covered *covered, int estimator, ClauseSet set);
extern Selectivity joint_selectivity(Covered *covered, ClauseSet set);

#endif
