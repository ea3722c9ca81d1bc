/*
 * newer_rows.h
 *		Filters that may select rows which a statistic has never seen.
 */
#ifndef DCTSEL_PLANNER_TABLES_NEWER_ROWS_H
#define DCTSEL_PLANNER_TABLES_NEWER_ROWS_H

#include "planner/tables/covered.h"

extern ClauseSet on_newer_rows(Covered *covered, ClauseSet claimed, Selectivity joint);

#endif
