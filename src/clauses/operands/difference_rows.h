/*
 * difference_rows.h
 *		The rows on which two columns differ by one of some keys, unless too many are in doubt.
 */
#ifndef DCTSEL_DIFFERENCE_ROWS_H
#define DCTSEL_DIFFERENCE_ROWS_H

#include "clauses/translator.h"

/* One side of a difference: a column, cast to the scale of both sides, plus a constant. */
typedef struct Term
{
	int column; /* -1 if the operand is no such thing */
	Key amount;
	bool isnull;	 /* a constant is NULL */
	bool whole_days; /* the column is a timestamp that is cast to a date */
	bool has_months;
	double local_days; /* days that are added to a timestamptz */
} Term;

typedef struct Difference
{
	Term start;
	Term end;
	KeyType type;	/* of both sides */
	KeyType stored; /* of their columns */
	KeySet set;		/* what the difference must be in, once the constants are taken out */
} Difference;

extern Region *rows_of_difference(Translator *translator, const Difference *difference);

#endif
