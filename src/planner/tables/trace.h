/*
 * trace.h
 *		A record of how each table of a plan was estimated, for the functions that report on it.
 */
#ifndef DCTSEL_TRACE_H
#define DCTSEL_TRACE_H

#include "planner/tables/covered.h"

#include "nodes/plannodes.h"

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
	double padding;		/* of "rows", those that are only assumed; see table_rows.c */
	char *early_stop;	/* how a scan of it may stop early, in words; or NULL */
	double rows_passed; /* by that scan; negative if that is not known */
	List *joins;		/* a sentence for each join that it is part of */
	List *groups;		/* likewise for each count of groups */
} Traced;

extern List *trace_during(void (*work)(void *), void *argument, ParamListInfo mark);
extern List *trace_query_with(Query *query, const char *text, List *candidates,
							  PlannedStmt **plan_made);
extern List *trace_candidates(const PlannerInfo *root);
extern List *trace_query(Query *query, const char *text);
extern List *trace_text(const char *text);
extern List *trace_so_far(void);
extern bool traced_is_readable(const Traced *traced, bool required);
extern bool trace_is_for(const PlannerInfo *root);
extern void trace_relation(Covered *covered, Selectivity stock, Selectivity selectivity);

#endif
