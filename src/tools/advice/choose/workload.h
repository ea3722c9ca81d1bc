/*
 * workload.h
 *		What all the statements of a database need, table by table.
 */
#ifndef DCTSEL_ADVICE_WORKLOAD_H
#define DCTSEL_ADVICE_WORKLOAD_H

#include "tools/advice/choose/needs.h"

#include "datatype/timestamp.h"

/* Some statements' runs. */
typedef struct Effort
{
	double calls;
	double milliseconds;
} Effort;

/* A table with its partitions. */
typedef struct TableLoad
{
	Oid relid;
	List *needs;	  /* of those who search it; no two are alike */
	List *statements; /* that search it */
	double weight;	  /* of the needs together */
	Effort searching;
	Effort writing;
	bool is_looked_up;		/* by a unique key */
	bool is_updated_by_key; /* and hardly reached otherwise, as the server's counters tell */
} TableLoad;

typedef struct Workload
{
	List *tables;  /* the heaviest first; also those that an earlier call has covered */
	bool is_whole; /* nothing that is searched can have been missed, so the rest may be dropped */
} Workload;

extern Workload find_workload(TimestampTz deadline);
extern Workload workload_of_query(const Uses *uses);
extern Workload empty_workload(void);

#endif
