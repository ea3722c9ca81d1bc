/*
 * probe.h
 *		Asking the planner about one predicate on one table.
 */
#ifndef DCTSEL_PROBE_H
#define DCTSEL_PROBE_H

#include "planner/tables/trace.h"

typedef struct Probe
{
	double stock_rows;
	double rows;
	List *tables; /* Traced: the table itself, or those of its partitions that are left */
} Probe;

extern Probe probe_predicate(Relation table, const char *predicate);

#endif
