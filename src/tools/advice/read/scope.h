/*
 * scope.h
 *		Following a query's column references, through joins, views and subqueries, to tables.
 */
#ifndef DCTSEL_ADVICE_SCOPE_H
#define DCTSEL_ADVICE_SCOPE_H

#include "server/compat.h"

#include "nodes/parsenodes.h"

/* What one entry of a range table stands for.  Both are zero if it cannot be followed. */
typedef struct Source
{
	int table; /* the number that the caller gave it, from 1 */
	struct Scope *subquery;
	bool nullable; /* an outer join has added NULL rows to it */
} Source;

/* One query or subquery. */
typedef struct Scope
{
	Query *query;
	struct Scope *parent;
	Source *sources; /* by position in the range table, from 1 */
	List *ctes;		 /* a Scope for each of query->cteList */
	int branch;		 /* of a UNION ALL: the entry whose columns are followed now, or 0 */
} Scope;

extern Scope *scope_new(Query *query, Scope *parent);
extern Scope *scope_of_cte(const Scope *scope, const RangeTblEntry *entry);
extern bool scope_is_union_all(const Scope *scope);
extern Node *scope_resolve(Scope *scope, Node *expression, Scope *sublink);

#endif
