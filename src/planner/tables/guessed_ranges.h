/*
 * guessed_ranges.h
 *		Raising PostgreSQL's guess for a range of an expression that dctsel knows only roughly.
 */
#ifndef DCTSEL_PLANNER_TABLES_GUESSED_RANGES_H
#define DCTSEL_PLANNER_TABLES_GUESSED_RANGES_H

#include "planner/tables/covered.h"

extern void raise_guessed_ranges(Covered *covered);

#endif
