/*
 * notices.h
 *		Telling what stays wrong in a query, what could not be checked, and what else would help.
 */
#ifndef DCTSEL_ADVICE_NOTICES_H
#define DCTSEL_ADVICE_NOTICES_H

#include "tools/advice/try/checks.h"

extern void report_wrong(const Check *check, double estimate);
extern void report_unchecked(const Uses *uses);
extern void report_nothing_to_suggest(int right, int wrong, int unchecked);

#endif
