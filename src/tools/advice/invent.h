/*
 * invent.h
 *		Inventing the values that a query does not give, from the table's own rows.
 */
#ifndef DCTSEL_INVENT_H
#define DCTSEL_INVENT_H

#include "tools/advice/rows.h"

typedef struct Inventor
{
	const Rows *rows;
	uint64 random;
	List *documents; /* the jsonb expressions met so far */
	List *keys;		 /* for each of those, a list of its common keys */
	int centre;		 /* the row that the last filters were made to fit */
	int neighbours;	 /* how many rows a bound of theirs is the closest of */
	int next_key;
	int ninvented;
	List *equated; /* the operands that the last filters set equal to a value */
} Inventor;

extern List *invent_values(Inventor *inventor, List *filters);

#endif
