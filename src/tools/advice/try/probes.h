/*
 * probes.h
 *		Small queries that are made to be planned, and what their plans tell.
 */
#ifndef DCTSEL_ADVICE_PROBES_H
#define DCTSEL_ADVICE_PROBES_H

#include "tools/advice/read/uses.h"

typedef struct Planned
{
	double scanned_rows; /* that pass the filters, not rounded */
	double result_rows;
	double cost;
	uint64 shape; /* a hash of the plan's nodes, tables and indexes */
} Planned;

extern Query *probe_filters(Oid relid, List *filters);
extern Query *probe_groups(Oid relid, List *filters, List *keys);
extern Query *probe_join(const List *uses, const List *joins);
extern void *probe_generic(void *queries);
extern Planned plan_with(const Query *query, List *currents);
extern Planned plan_queries(const List *queries, List *currents);
extern bool plans_differ(const Uses *uses, Planned a, Planned b);

#endif
