/*
 * new_rows.h
 *		The writes that joins do not see, because they are not in a statistic's blocks.
 */
#ifndef DCTSEL_PLANNER_JOINS_NEW_ROWS_H
#define DCTSEL_PLANNER_JOINS_NEW_ROWS_H

#include "planner/tables/covered.h"

extern double growth_in_points(const Translator *translator);
extern double changes_in_points(const Translator *translator, const Region *filter);

#endif
