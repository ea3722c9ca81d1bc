/*
 * single_column.h
 *		Filters on one column alone, where a spectrum has only its axis and its freshness to offer.
 */
#ifndef DCTSEL_PLANNER_TABLES_SINGLE_COLUMN_H
#define DCTSEL_PLANNER_TABLES_SINGLE_COLUMN_H

#include "planner/tables/covered.h"

extern bool stock_knows_better(Covered *covered, ClauseSet claimed, Selectivity own);

#endif
