/*
 * stat_statements.h
 *		Reading the workload from pg_stat_statements.
 */
#ifndef DCTSEL_ADVICE_STAT_STATEMENTS_H
#define DCTSEL_ADVICE_STAT_STATEMENTS_H

#include "server/compat.h"

#include "nodes/pg_list.h"

/* An entry of pg_stat_statements. */
typedef struct Statement
{
	char *text;
	int64 queryid;
	double milliseconds;
	double calls;
	Oid role;
	char *search_path; /* if ALTER ROLE has set one; or NULL */
	bool is_nested;	   /* a function ran it */
} Statement;

typedef struct Recorded
{
	List *statements;	 /* of this database, those with the most time first */
	int hidden;			 /* statements of other roles, which the user may not see */
	const char *problem; /* why there is nothing to read; or NULL */
} Recorded;

extern Recorded read_stat_statements(void);

#endif
