/*
 * statements.h
 *		Finding the plan cache's entry for the statement that is being planned.
 */
#ifndef DCTSEL_PLANNER_PREPARED_STATEMENTS_H
#define DCTSEL_PLANNER_PREPARED_STATEMENTS_H

#include "server/compat.h"

#include "utils/plancache.h"

/* What dctsel remembers of a prepared statement, for as long as the server keeps that. */
typedef struct Statement
{
	const char *text; /* the entry's own copy, which is known by its address */
	CachedPlanSource *source;
	int ncompared;		   /* custom plans that were made without dctsel too */
	Cost stock_costs;	   /* the sum of their costs without it */
	Cost own_costs;		   /* and with it */
	Cost least_stock_cost; /* of any one of them */
	Cost generic_rise;	   /* the generic plan's cost, less what it is to count as */
	bool is_forced;		   /* dctsel keeps it on custom plans */
} Statement;

extern Statement *statement_if_known(const char *text);
extern Statement *statement_find(const char *text);

#endif
