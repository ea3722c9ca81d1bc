/*
 * trace.h
 *		A record of how each table of a plan was estimated, for the functions that report on it.
 */
#ifndef DCTSEL_TRACE_H
#define DCTSEL_TRACE_H

#include "planner/tables/covered.h"

typedef struct Traced
{
	Oid relid;
	Oid named; /* the table that the query names: this one, or a parent */
	char *alias;
	List *statistics; /* the OIDs of the definitions that were used */
	List *claimed;	  /* expressions, on range table entry 1 */
	List *unclaimed;
	List *reasons;	   /* for each of those */
	double stock_rows; /* neither is rounded, or raised to 1 */
	double rows;
} Traced;

extern List *trace_during(void (*work)(void *), void *argument, ParamListInfo mark);
extern List *trace_query(Query *query, const char *text);
extern List *trace_text(const char *text);
extern List *trace_so_far(void);
extern bool traced_is_readable(const Traced *traced, bool required);
extern bool trace_is_for(const PlannerInfo *root);
extern void trace_relation(const Covered *covered, Selectivity stock, Selectivity selectivity);

#endif
