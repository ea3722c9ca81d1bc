/*
 * combinations.h
 *		How many distinct values a side has in some columns together.
 */
#ifndef DCTSEL_PLANNER_JOINS_COMBINATIONS_H
#define DCTSEL_PLANNER_JOINS_COMBINATIONS_H

#include "planner/joins/sides.h"

typedef struct Distinct
{
	double count;
	bool is_known; /* otherwise the count is only an upper limit */
	bool is_unique;
} Distinct;

extern Distinct count_distinct(const JoinSide *side, uint32 columns);
extern double distinct_in_parent(const JoinSide *side, int column);
extern bool combine_by_chance(const JoinSide *side, uint32 columns);
extern bool is_partitioned_by(const JoinSide *side, int column);

#endif
