/*
 * probes.h
 *		Small queries that are made to be planned, and what their plans tell.
 */
#ifndef DCTSEL_PROBES_H
#define DCTSEL_PROBES_H

#include "tools/advice/uses.h"

typedef struct Planned
{
	double scanned_rows; /* that pass the filters, not rounded */
	double result_rows;
	int claimed; /* clauses that dctsel estimated */
	double cost;
	uint64 shape; /* a hash of the plan's nodes, tables and indexes */
} Planned;

extern Query *probe_filters(Oid relid, List *filters);
extern Query *probe_early_stop(const TableUse *use, List *filters);
extern Query *probe_groups(Oid relid, List *keys);
extern Query *probe_join(const List *uses, const List *filters, const List *joins);
extern Planned plan_with(const Query *query, List *currents);
extern bool plans_differ(Planned a, Planned b);

#endif
