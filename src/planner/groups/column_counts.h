/*
 * column_counts.h
 *		Giving PostgreSQL's own formulas a column's number of distinct values.
 */
#ifndef DCTSEL_PLANNER_GROUPS_COLUMN_COUNTS_H
#define DCTSEL_PLANNER_GROUPS_COLUMN_COUNTS_H

#include "planner/tables/covered.h"

#include "utils/selfuncs.h"

extern bool give_column_count(PlannerInfo *root, RangeTblEntry *entry, AttrNumber attnum,
							  VariableStatData *variable);

#endif
