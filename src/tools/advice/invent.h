/*
 * invent.h
 *		Inventing the values that a query does not give, from the table's own rows.
 */
#ifndef DCTSEL_INVENT_H
#define DCTSEL_INVENT_H

#include "tools/advice/nearby.h"

/* It starts as zeroes, but for around.rows. */
typedef struct Inventor
{
	Neighbourhood around; /* the row that the last filters were made to fit */
	int ninvented;
	List *equated;	 /* the operands that the last filters set equal to a value */
	List *documents; /* the jsonb expressions met so far */
	List *keys;		 /* for each of those, a list of its common keys */
	int next_key;
	bool wants_number; /* the expression that is being filled is cast to a number */
} Inventor;

extern List *invent_values(Inventor *inventor, List *filters);

#endif
