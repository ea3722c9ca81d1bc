/*
 * native_statistic.h
 *		CREATE STATISTICS, for a number of groups that no dctsel statistic corrects.
 */
#ifndef DCTSEL_ADVICE_NATIVE_STATISTIC_H
#define DCTSEL_ADVICE_NATIVE_STATISTIC_H

#include "tools/advice/try/checks.h"
#include "tools/advice/try/suggestion.h"

extern Suggestion *suggest_native_statistic(const Check *check, double estimate);

#endif
