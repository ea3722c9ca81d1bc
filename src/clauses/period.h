/*
 * period.h
 *		A range as a start and an end: a covered range, or a constructor such as tsrange(a, b).
 */
#ifndef DCTSEL_PERIOD_H
#define DCTSEL_PERIOD_H

#include "clauses/translator.h"

/* On either side, KEY_NULL means that there is no bound. */
typedef struct Period
{
	Node *start; /* a constructor's arguments; NULL for a covered range, see range_keys.h */
	Node *end;
	int start_column; /* -1 if the argument is not simply a column */
	int end_column;
	bool open_start; /* the bound itself is left out */
	bool open_end;
} Period;

extern bool read_period(Translator *translator, Node *operand, Period *period);

#endif
