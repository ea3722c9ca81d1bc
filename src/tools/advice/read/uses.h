/*
 * uses.h
 *		What a query asks of each of its tables: filters, an order, groups, and joins.
 */
#ifndef DCTSEL_ADVICE_USES_H
#define DCTSEL_ADVICE_USES_H

#include "tools/advice/read/uncounted.h"

/* One mention of a table.  Its expressions are on range table entry 1, with constants reduced. */
typedef struct TableUse
{
	Oid relid;
	bool is_written;
	List *filters;
	List *operands;	  /* of conditions that are no filter and no join, as in "x = (SELECT ...)" */
	bool stops_early; /* its scan may, as under a LIMIT */
	Node *order;	  /* what that scan is sorted by, or NULL */
	List *grouped;	  /* its part of a GROUP BY or DISTINCT */
	List *windowed;	  /* its part of a window's PARTITION BY */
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
	List *uncounted;
	List *unions;		/* the Scope of each UNION ALL */
	bool has_list;		/* it reads VALUES or unnest() */
	bool has_constants; /* false for the text of pg_stat_statements, which hides them */
} Uses;

extern void uses_add_query(Uses *uses, Query *query);

#endif
