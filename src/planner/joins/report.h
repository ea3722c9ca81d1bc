/*
 * report.h
 *		Telling in a traced plan how its joins were estimated.
 */
#ifndef DCTSEL_PLANNER_JOINS_REPORT_H
#define DCTSEL_PLANNER_JOINS_REPORT_H

#include "planner/joins/sets.h"

extern double stock_rows_of(JoinLevel *level, const RelOptInfo *rel);
extern void report_join(const JoinLevel *level, Relids relids, const JoinSet *set,
						bool has_clauses);

#endif
