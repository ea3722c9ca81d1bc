/*
 * unique.h
 *		What a unique index guarantees of a filter.
 */
#ifndef DCTSEL_PLANNER_TABLES_UNIQUE_H
#define DCTSEL_PLANNER_TABLES_UNIQUE_H

#include "planner/tables/covered.h"

extern double most_rows_by_unique_index(const Covered *covered, ClauseSet set);

#endif
