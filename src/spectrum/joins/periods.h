/*
 * periods.h
 *		The selectivity of range joins: a value within a period, and periods that overlap.
 */
#ifndef DCTSEL_SPECTRUM_JOINS_PERIODS_H
#define DCTSEL_SPECTRUM_JOINS_PERIODS_H

#include "spectrum/joins/table.h"

/* Finds the strips of an axis, which the host keeps from one plan to the next. */
typedef const Strips *(*StripsFinder)(const Spectrum *spectrum, int axis);

/* Two columns that every part of the table has as a pair.  For a plain value both are the same. */
typedef struct Periods
{
	const JoinTable *table;
	Link columns;
	bool open_start; /* the start itself is not in the period */
	bool open_end;
	bool null_is_unbounded; /* as in a range; otherwise a period with a NULL holds nothing */
} Periods;

extern int pair_of_columns(const Spectrum *spectrum, Link columns);
extern bool periods_are_disjoint(const Periods *periods);
extern double periods_selectivity(const Periods *a, const Periods *b, StripsFinder strips_of);

#endif
