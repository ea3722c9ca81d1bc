/*
 * doubt.h
 *		Leaving a clause to PostgreSQL if keys cannot tell for too many rows whether they pass.
 *
 * For example, a numeric's key has the precision of a double.  Thousands of 20-digit serial numbers
 * share one key, and which of them equals a constant is not known.  Those rows are in doubt.
 */
#ifndef DCTSEL_DOUBT_H
#define DCTSEL_DOUBT_H

#include "clauses/translator.h"

/* An error of this many rows changes no plan. */
#define NEGLIGIBLE_ROWS 5

typedef struct Doubt
{
	const Region *rows;
	double chance;	   /* that one of those rows is misjudged */
	double most_share; /* of the table that may be misjudged, if the clause allows many more rows */
	const char *reason;
} Doubt;

extern Region *unless_in_doubt(Translator *translator, Region *region, Doubt doubt);

#endif
