/*
 * untried.h
 *		The gains that a candidate in memory cannot show.
 */
#ifndef DCTSEL_ADVICE_UNTRIED_H
#define DCTSEL_ADVICE_UNTRIED_H

#include "tools/advice/try/checks.h"

extern bool propose_for_check(const Uses *uses, List *queries, const Check *check, double estimate);
extern void propose_for_tables(const Uses *uses, const List *tables);

#endif
