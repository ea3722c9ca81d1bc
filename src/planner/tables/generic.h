/*
 * generic.h
 *		Keeping a prepared statement's generic plan comparable with its custom plans.
 */
#ifndef DCTSEL_PLANNER_TABLES_GENERIC_H
#define DCTSEL_PLANNER_TABLES_GENERIC_H

#include "planner/tables/covered.h"

#define WHOLE_TABLE 0 /* as a set: all of its restrictions, claimed or not */
extern void remember_custom_plan(Covered *covered, ClauseSet set, Selectivity selectivity);
extern Selectivity recall_custom_plans(const Covered *covered, ClauseSet set);
extern Selectivity planned_selectivity(Covered *covered, ClauseSet set);

#endif
