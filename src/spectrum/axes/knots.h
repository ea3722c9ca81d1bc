/*
 * knots.h
 *		Choosing which of a column's values become knots.
 */
#ifndef DCTSEL_KNOTS_H
#define DCTSEL_KNOTS_H

#include "spectrum/space/key.h"

/* The distinct values of a sample column, ascending. */
typedef struct Values
{
	KeyKind kind;
	int n;
	Key *keys;
	int *below;		  /* rows before each value; one more entry ends the last */
	int first_finite; /* the finite values are those from here ... */
	int end_finite;	  /* ... up to, but not including, here */
	int *repeats;	  /* NULL, or how many of each value's rows are on a page with an earlier one */
	bool sampled;	  /* the table has many more rows than these */
} Values;

static inline int
value_rows(const Values *values, int i)
{
	return values->below[i + 1] - values->below[i];
}

/* On how many pages a value was seen, if that matters, else in how many rows. */
static inline int
value_sightings(const Values *values, int i)
{
	return value_rows(values, i) - (values->repeats ? values->repeats[i] : 0);
}

extern Values values_count(KeyKind kind, const Key *column, int nrows);
extern void values_count_repeats(Values *values, const Key *column, const uint32_t *pages,
								 int nrows);
extern void values_free(Values *values);
extern void knots_choose(const Values *values, int wanted, bool *chosen);

#endif
