/*
 * native_statistics.h
 *		Sharing a table with the server's own multivariate statistics.
 */
#ifndef DCTSEL_PLANNER_TABLES_NATIVE_STATISTICS_H
#define DCTSEL_PLANNER_TABLES_NATIVE_STATISTICS_H

#include "planner/tables/covered.h"

extern Bitmapset *settle_with_native_statistics(Covered *covered);

#endif
