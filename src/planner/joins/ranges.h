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
	const JoinSide *disjoint_side; /* of whose periods a value is in at most one; or NULL */
} RangeJoin;

extern const RangeJoin *find_range_join(JoinLevel *level, List *clauses);

#endif
