/*
 * size.h
 *		Estimating a table's own restrictions, and making the planner's row counts agree.
 */
#ifndef DCTSEL_PLANNER_TABLES_SIZE_H
#define DCTSEL_PLANNER_TABLES_SIZE_H

#include "planner/tables/covered.h"

extern bool size_recount(Covered *covered);
extern bool size_relation(Covered *covered);
extern void size_withdraw(Covered *covered, const char *reason);

#endif
