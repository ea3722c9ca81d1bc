/*
 * ranges.h
 *		Range joins: a value of one table within a period of another, or periods that overlap.
 */
#ifndef DCTSEL_PLANNER_JOINS_RANGES_H
#define DCTSEL_PLANNER_JOINS_RANGES_H

#include "planner/joins/sides.h"

typedef struct RangeJoin
{
	List *clauses; /* one or two RestrictInfos */
	Selectivity selectivity;
	bool one_match; /* an outer row matches at most one inner row */
} RangeJoin;

extern bool find_range_join(JoinLevel *level, Relids inner, List *clauses, RangeJoin *join);

#endif
