/*
 * needs.h
 *		The columns that a statement needs covered, on each table that it searches.
 */
#ifndef DCTSEL_ADVICE_NEEDS_H
#define DCTSEL_ADVICE_NEEDS_H

#include "tools/advice/read/uses.h"

/* What one mention of a table needs.  Both sets of names are NIL unless it searches the table. */
typedef struct TableNeed
{
	Oid relid;
	List *columns;	/* that it filters, joins and sorts by; they belong in one statistic */
	List *extras;	/* that help too, if that statistic has room: group keys, guessed jsonb keys */
	bool is_lookup; /* it reaches its rows by a unique key */
	bool is_written;
	double weight;
} TableNeed;

extern List *needs_of_uses(const Uses *uses);

#endif
