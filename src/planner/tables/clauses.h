/*
 * clauses.h
 *		Getting to know a clause: its region in each statistic, and how the planner sees it.
 */
#ifndef DCTSEL_PLANNER_TABLES_CLAUSES_H
#define DCTSEL_PLANNER_TABLES_CLAUSES_H

#include "planner/tables/covered.h"

extern Clause *clause_of(Covered *covered, Node *source);
extern Selectivity clause_stock(Covered *covered, Clause *clause);

#endif
