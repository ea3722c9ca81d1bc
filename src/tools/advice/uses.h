/*
 * uses.h
 *		What a query asks of each of its tables: filters, an order, groups, and joins.
 */
#ifndef DCTSEL_USES_H
#define DCTSEL_USES_H

#include "server/compat.h"

#include "nodes/parsenodes.h"

/* One mention of a table.  Its expressions are on range table entry 1, as values.h leaves them. */
typedef struct TableUse
{
	Oid relid;
	List *filters;
	double limit; /* the rows after which its scan may stop; 0 if it may not */
	Node *order;  /* what those are the first rows by, or NULL */
	bool descending;
	bool nulls_first;
	List *grouped; /* its part of a GROUP BY or DISTINCT */
} TableUse;

/* The clauses between two tables.  They have the first as entry 1 and the second as entry 2. */
typedef struct JoinUse
{
	int tables[2]; /* positions in Uses.tables */
	List *clauses;
} JoinUse;

typedef struct Uses
{
	List *tables;
	List *joins;
	List *unions;		/* the Scope of each UNION ALL */
	bool has_constants; /* false for the text of pg_stat_statements, which hides them */
} Uses;

extern void uses_add_query(Uses *uses, Query *query);

#endif
