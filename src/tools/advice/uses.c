/*
 * uses.c
 *		Finding what a query asks of each of its tables, without planning it.
 */
#include "tools/advice/uses.h"

#include "access/htup_details.h"
#include "catalog/pg_aggregate.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteManip.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "tools/advice/scope.h"
#include "tools/advice/values.h"

/* Stands for a LIMIT whose value is unknown. */
#define TYPICAL_LIMIT 20

typedef struct Visit
{
	Uses *uses;
	Scope *scope;
} Visit;

static Scope *visit_query(Uses *uses, Query *query, Scope *parent);

/* The numbers of the tables that a resolved expression is on. */
static Bitmapset *
tables_of(Node *resolved)
{
	List *vars = pull_var_clause(resolved, 0);
	Bitmapset *tables = NULL;
	ListCell *cell;

	foreach(cell, vars)
		tables = bms_add_member(tables, lfirst_node(Var, cell)->varno);
	return tables;
}

/* If a resolved expression is on one table, returns that, and puts the expression on entry 1. */
static TableUse *
take_single(const Uses *uses, Node **expression)
{
	int table;

	if (!bms_get_singleton_member(tables_of(*expression), &table) ||
		(*expression = values_reduce(*expression, uses->has_constants)) == NULL)
		return NULL;
	ChangeVarNodes(*expression, table, 1, 0);
	return list_nth(uses->tables, table - 1);
}

static void
add_join_clause(Uses *uses, const Bitmapset *tables, Node *clause)
{
	int first = bms_next_member(tables, 0);
	int second = bms_next_member(tables, first);
	JoinUse *join = NULL;
	ListCell *cell;

	if ((clause = values_reduce(clause, uses->has_constants)) == NULL || has_unknown(clause))
		return;
	ChangeVarNodes(clause, first, 1, 0);
	ChangeVarNodes(clause, second, 2, 0);
	foreach(cell, uses->joins)
		if (((JoinUse *) lfirst(cell))->tables[0] == first - 1 &&
			((JoinUse *) lfirst(cell))->tables[1] == second - 1)
			join = lfirst(cell);
	if (join == NULL)
	{
		join = palloc(sizeof(JoinUse));
		*join = (JoinUse){{first - 1, second - 1}, NIL};
		uses->joins = lappend(uses->joins, join);
	}
	join->clauses = lappend(join->clauses, clause);
}

/*
 * A clause does not filter the range table entries whose rows its outer join keeps anyway.  Nor
 * does "b.id IS NULL" after a LEFT JOIN filter b's own rows.
 */
static bool
filters_the_scan(const Scope *scope, Node *clause, const Bitmapset *kept)
{
	List *vars = pull_vars_of_level(clause, 0);
	ListCell *cell;

	foreach(cell, vars)
	{
		int entry = lfirst_node(Var, cell)->varno;

		if (bms_is_member(entry, kept) ||
			(scope->sources[entry].nullable && contain_nonstrict_functions(clause)))
			return false;
	}
	return true;
}

static void
add_filter(const Visit *visit, Node *clause, const Bitmapset *kept, Node *resolved)
{
	TableUse *use;

	if (filters_the_scan(visit->scope, clause, kept) &&
		(use = take_single(visit->uses, &resolved)) != NULL)
		use->filters = list_append_unique(use->filters, resolved);
}

/* A filter on a UNION ALL is applied to each of its branches. */
static void
add_filter_to_branches(const Visit *visit, Node *clause, const Bitmapset *kept)
{
	ListCell *cell;

	foreach(cell, visit->uses->unions)
	{
		Scope *scope = lfirst(cell);

		for (scope->branch = list_length(scope->query->rtable); scope->branch > 0; scope->branch--)
			add_filter(visit, clause, kept, scope_resolve(visit->scope, clause, NULL));
	}
}

static void
add_clause(const Visit *visit, Node *clause, const Bitmapset *kept, Scope *sublink)
{
	Node *resolved;
	ListCell *cell;

	check_stack_depth();
	if (clause && (IsA(clause, List) || is_andclause(clause)))
	{
		foreach(cell, IsA(clause, List) ? (List *) clause : ((BoolExpr *) clause)->args)
			add_clause(visit, lfirst(cell), kept, sublink);
		return;
	}
	if ((resolved = scope_resolve(visit->scope, clause, sublink)) == NULL)
		add_filter_to_branches(visit, clause, kept);
	else if (bms_num_members(tables_of(resolved)) == 2)
		add_join_clause(visit->uses, tables_of(resolved), resolved);
	else
		add_filter(visit, clause, kept, resolved);
}

static void
mark_nullable(Scope *scope, const Bitmapset *entries)
{
	for (int entry = 0; (entry = bms_next_member(entries, entry)) >= 0;)
		scope->sources[entry].nullable = true;
}

/* Returns the range table entries in this part of the FROM clause. */
static Bitmapset *
visit_joins(const Visit *visit, Node *node)
{
	ListCell *cell;

	check_stack_depth();
	if (IsA(node, FromExpr))
	{
		foreach(cell, ((FromExpr *) node)->fromlist)
			visit_joins(visit, lfirst(cell));
		add_clause(visit, ((FromExpr *) node)->quals, NULL, NULL);
	}
	else if (IsA(node, JoinExpr))
	{
		const JoinExpr *join = (JoinExpr *) node;
		bool keeps_left = join->jointype == JOIN_LEFT || join->jointype == JOIN_FULL;
		bool keeps_right = join->jointype == JOIN_RIGHT || join->jointype == JOIN_FULL;
		Bitmapset *left = visit_joins(visit, join->larg);
		Bitmapset *right = visit_joins(visit, join->rarg);

		add_clause(visit, join->quals,
				   bms_union(keeps_left ? left : NULL, keeps_right ? right : NULL), NULL);
		mark_nullable(visit->scope, keeps_left ? right : NULL);
		mark_nullable(visit->scope, keeps_right ? left : NULL);
		return bms_union(left, right);
	}
	return IsA(node, RangeTblRef) ? bms_make_singleton(((RangeTblRef *) node)->rtindex) : NULL;
}

/* Sets the limit of the table that "order" is on, or with no order that of a query's only table. */
static void
add_early_stop(const Visit *visit, double limit, Node *order, Oid less, bool nulls_first)
{
	const List *from = visit->scope->query->jointree->fromlist;
	TableUse *use = NULL;

	if (order && (order = scope_resolve(visit->scope, order, NULL)) != NULL)
		use = take_single(visit->uses, &order);
	else if (!OidIsValid(less) && list_length(from) == 1 && IsA(linitial(from), RangeTblRef))
	{
		int table = visit->scope->sources[linitial_node(RangeTblRef, from)->rtindex].table;

		use = table > 0 ? list_nth(visit->uses->tables, table - 1) : NULL;
	}
	if (use == NULL || use->limit > 0 || (order && has_unknown(order)))
		return;
	use->limit = limit;
	use->order = order;
	use->nulls_first = nulls_first;
	if (order)
		get_equality_op_for_ordering_op(less, &use->descending);
}

/* min() and max() are planned as the first row in an order. */
static void
add_extreme(const Visit *visit, const Aggref *call)
{
	HeapTuple tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(call->aggfnoid));
	Oid less = InvalidOid;

	if (HeapTupleIsValid(tuple))
	{
		less = ((Form_pg_aggregate) GETSTRUCT(tuple))->aggsortop;
		ReleaseSysCache(tuple);
	}
	if (OidIsValid(less) && call->agglevelsup == 0 && !visit->scope->query->groupClause)
		add_early_stop(visit, 1, (Node *) linitial_node(TargetEntry, call->args)->expr, less,
					   false);
}

static bool
visit_expression(Node *node, void *context)
{
	const Visit *visit = context;

	if (node == NULL || IsA(node, Query))
		return false;
	if (IsA(node, Aggref))
		add_extreme(visit, (Aggref *) node);
	else if (IsA(node, SubLink))
	{
		const SubLink *link = (SubLink *) node;
		Scope *subquery = visit_query(visit->uses, (Query *) link->subselect, visit->scope);

		if (link->subLinkType == ANY_SUBLINK)
			add_clause(visit, link->testexpr, NULL, subquery);
		else if (link->subLinkType == EXISTS_SUBLINK && !contain_vars_of_level(link->subselect, 1))
			add_early_stop(&(Visit){visit->uses, subquery}, 1, NULL, InvalidOid, false);
	}
	return expression_tree_walker(node, visit_expression, context);
}

static double
rows_in_clause(Node *clause)
{
	const Const *count;

	/* A small number is an integer that is cast to bigint. */
	if (clause == NULL || !IsA(clause = strip_implicit_coercions(clause), Const))
		return clause ? TYPICAL_LIMIT : 0;
	count = (Const *) clause;
	if (count->constisnull || (count->consttype != INT4OID && count->consttype != INT8OID))
		return TYPICAL_LIMIT;
	return count->consttype == INT4OID ? DatumGetInt32(count->constvalue)
									   : (double) DatumGetInt64(count->constvalue);
}

static void
add_limit(const Visit *visit)
{
	const Query *query = visit->scope->query;
	SortGroupClause *first = query->sortClause ? linitial(query->sortClause) : NULL;
	double limit = Max(rows_in_clause(query->limitCount) + rows_in_clause(query->limitOffset), 1);

	if (query->limitCount == NULL || query->hasAggs || query->groupClause)
		return;
	if (first)
		add_early_stop(visit, limit, get_sortgroupclause_expr(first, query->targetList),
					   first->sortop, first->nulls_first);
	else
		add_early_stop(visit, limit, NULL, InvalidOid, false);
}

static void
add_groups(const Visit *visit)
{
	const Query *query = visit->scope->query;
	ListCell *cell;

	foreach(cell, query->groupClause ? query->groupClause : query->distinctClause)
	{
		Node *key = scope_resolve(visit->scope,
								  get_sortgroupclause_expr(lfirst(cell), query->targetList), NULL);
		TableUse *use = take_single(visit->uses, &key);

		if (use && !has_unknown(key))
			use->grouped = list_append_unique(use->grouped, key);
	}
}

static void
add_source(const Visit *visit, const RangeTblEntry *entry, Source *source)
{
	if (entry->rtekind == RTE_SUBQUERY)
		source->subquery = visit_query(visit->uses, entry->subquery, visit->scope);
	else if (entry->rtekind == RTE_CTE)
		source->subquery = scope_of_cte(visit->scope, entry);
	else if (entry->rtekind == RTE_RELATION && entry->relkind != RELKIND_VIEW &&
			 entry->tablesample == NULL)
	{
		TableUse *use = palloc0(sizeof(TableUse));

		use->relid = entry->relid;
		visit->uses->tables = lappend(visit->uses->tables, use);
		source->table = list_length(visit->uses->tables);
		add_clause(visit, (Node *) entry->securityQuals, NULL, NULL);
	}
}

static Scope *
visit_query(Uses *uses, Query *query, Scope *parent)
{
	Visit visit = {uses, scope_new(query, parent)};
	ListCell *cell;

	check_stack_depth();
	foreach(cell, query->cteList)
	{
		Query *body = (Query *) lfirst_node(CommonTableExpr, cell)->ctequery;
		Scope *scope = visit_query(uses, body, visit.scope);

		visit.scope->ctes = lappend(visit.scope->ctes, scope);
	}
	foreach(cell, query->rtable)
		add_source(&visit, lfirst(cell), &visit.scope->sources[foreach_current_index(cell) + 1]);
	if (scope_is_union_all(visit.scope))
		uses->unions = lappend(uses->unions, visit.scope);
	if (query->jointree == NULL)
		return visit.scope;
	visit_joins(&visit, (Node *) query->jointree);
	add_limit(&visit);
	add_groups(&visit);
	visit_expression((Node *) query->jointree, &visit);
	visit_expression((Node *) query->targetList, &visit);
	visit_expression(query->havingQual, &visit);
	return visit.scope;
}

/* The query must have been rewritten, so that its views are subqueries. */
void
uses_add_query(Uses *uses, Query *query)
{
	visit_query(uses, query, NULL);
}
