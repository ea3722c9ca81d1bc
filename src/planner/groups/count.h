/*
 * count.h
 *		The groups among the rows of a whole query level, joins included.
 */
#ifndef DCTSEL_PLANNER_GROUPS_COUNT_H
#define DCTSEL_PLANNER_GROUPS_COUNT_H

#include "planner/tables/covered.h"

extern double level_groups(PlannerInfo *root, List *keys, double rows);
extern Index table_of(Node *expression);

#endif
