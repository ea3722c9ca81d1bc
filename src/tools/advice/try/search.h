/*
 * search.h
 *		Finding the fewest columns that correct what can be corrected in one query.
 */
#ifndef DCTSEL_ADVICE_SEARCH_H
#define DCTSEL_ADVICE_SEARCH_H

#include "tools/advice/try/checks.h"

extern double *find_candidates(const Uses *uses, const List *queries, const List *tables,
							   const List *checks);

#endif
