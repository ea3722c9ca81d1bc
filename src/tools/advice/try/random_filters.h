/*
 * random_filters.h
 *		The errors without and with a statistic, where no query gives the values to try.
 */
#ifndef DCTSEL_ADVICE_RANDOM_FILTERS_H
#define DCTSEL_ADVICE_RANDOM_FILTERS_H

#include "tools/advice/try/suggestion.h"
#include "tools/trial.h"

#define ROWS_FOR_RANDOM_FILTERS 100000

extern void measure_on_group(Suggestion *suggestion, const Drawn *drawn, ColumnGroup *group);
extern void measure_on_table(Suggestion *suggestion, Relation table);

#endif
