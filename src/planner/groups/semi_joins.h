/*
 * semi_joins.h
 *		The groups of a semi join's inner side.
 */
#ifndef DCTSEL_PLANNER_GROUPS_SEMI_JOINS_H
#define DCTSEL_PLANNER_GROUPS_SEMI_JOINS_H

#include "planner/tables/covered.h"

extern void size_semi_joins(PlannerInfo *root, List *inputs);

#endif
