/*
 * clauses.h
 *		Getting to know a clause: its region in each statistic, and how the planner sees it.
 */
#ifndef DCTSEL_PLANNER_TABLES_CLAUSES_H
#define DCTSEL_PLANNER_TABLES_CLAUSES_H

#include "planner/tables/covered.h"

extern bool may_use_statistics(const Covered *covered, Node *expression);
extern Clause *clause_of(Covered *covered, Node *source);
extern Selectivity clause_stock(Covered *covered, Clause *clause);
extern Selectivity clauses_stock(Covered *covered, ClauseSet set);
extern ClauseSet bounds_of(const Covered *covered, ClauseSet set, const Node *expression);
extern Bitmapset *columns_of(const Covered *covered, ClauseSet set);

#endif
