/*
 * table_rows.h
 *		How many rows a table has, before any filter.
 */
#ifndef DCTSEL_PLANNER_TABLES_TABLE_ROWS_H
#define DCTSEL_PLANNER_TABLES_TABLE_ROWS_H

#include "planner/tables/covered.h"

extern void count_table_rows(Covered *covered);

#endif
