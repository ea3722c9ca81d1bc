/*
 * table_groups.h
 *		The groups among the rows of one table.
 */
#ifndef DCTSEL_PLANNER_GROUPS_TABLE_GROUPS_H
#define DCTSEL_PLANNER_GROUPS_TABLE_GROUPS_H

#include "planner/tables/covered.h"

extern double table_groups(PlannerInfo *root, RelOptInfo *table, List *keys, double share);

#endif
