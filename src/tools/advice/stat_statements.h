/*
 * stat_statements.h
 *		Reading the workload from pg_stat_statements.
 */
#ifndef DCTSEL_STAT_STATEMENTS_H
#define DCTSEL_STAT_STATEMENTS_H

#include "tools/advice/suggestion.h"

typedef struct Recorded
{
	Statement statement;
	Oid role;
	char *search_path; /* if ALTER ROLE has set one; or NULL */
	bool is_nested;	   /* a function ran it */
} Recorded;

typedef struct Workload
{
	List *recorded;		 /* of this database, those with the most time first */
	int hidden;			 /* statements of other roles, which the user may not see */
	const char *problem; /* why there is no workload to read; or NULL */
} Workload;

extern Workload workload_read(void);

#endif
