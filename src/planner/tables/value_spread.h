/*
 * value_spread.h
 *		How unequal the values of a column are in their numbers of rows.
 */
#ifndef DCTSEL_PLANNER_TABLES_VALUE_SPREAD_H
#define DCTSEL_PLANNER_TABLES_VALUE_SPREAD_H

#include "store/current.h"

/* Each is the rows of one value. */
typedef struct ValueSpread
{
	double least;
	double most;
} ValueSpread;

extern ValueSpread value_spread(const Current *current, int column);

#endif
