/*
 * uses.c
 *		Finding what a query asks of each of its tables, without planning it.
 */
#include "tools/advice/read/uses.h"

#include "access/htup_details.h"
#include "catalog/pg_aggregate.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteManip.h"
#include "utils/fmgroids.h"
#include "utils/syscache.h"

#include "tools/advice/read/scope.h"
#include "tools/advice/read/constants.h"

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
take_single(const Uses *uses, Node **expression, bool evaluate)
{
	int table;

	if (!bms_get_singleton_member(tables_of(*expression), &table) ||
		(*expression = reduce_constants(*expression, evaluate && uses->has_constants)) == NULL)
		return NULL;
	ChangeVarNodes(*expression, table, 1, 0);
	return list_nth(uses->tables, table - 1);
}

static bool
add_join_clause(Uses *uses, const Bitmapset *tables, Node *clause)
{
	int first = bms_next_member(tables, 0);
	int second = bms_next_member(tables, first);
	JoinUse *join = NULL;
	ListCell *cell;

	if ((clause = reduce_constants(clause, uses->has_constants)) == NULL || has_unknown(clause))
		return false;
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
	return true;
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

/*
 * Adds an expression that is on one table to that table's filters or operands, and returns whether
 * it is.  One on the result of a UNION ALL is added for each of its branches.
 */
static bool
add_to_its_table(const Visit *visit, Node *expression, bool is_filter)
{
	List *resolved = list_make1(scope_resolve(visit->scope, expression, NULL));
	bool is_added = false;
	ListCell *cell;

	foreach(cell, linitial(resolved) ? NIL : visit->uses->unions)
	{
		Scope *scope = lfirst(cell);

		for (scope->branch = list_length(scope->query->rtable); scope->branch > 0; scope->branch--)
			resolved = lappend(resolved, scope_resolve(visit->scope, expression, NULL));
	}
	foreach(cell, resolved)
	{
		Node *own = lfirst(cell);
		TableUse *use = take_single(visit->uses, &own, is_filter);

		if (use && is_filter)
			use->filters = list_append_unique(use->filters, own);
		else if (use)
			use->operands = list_append_unique(use->operands, own);
		is_added |= use != NULL;
	}
	return is_added;
}

/* Finds the largest parts of a condition that are on one table each. */
static bool
add_operands(Node *node, void *visit)
{
	if (node == NULL || IsA(node, Query) ||
		(!IsA(node, List) && !IsA(node, CaseWhen) && add_to_its_table(visit, node, false)))
		return false;
	return expression_tree_walker(node, add_operands, visit);
}

static void
add_clause(const Visit *visit, Node *clause, const Bitmapset *kept, Scope *sublink)
{
	Node *resolved;
	int ntables;
	bool is_outer;
	bool is_added;
	ListCell *cell;

	check_stack_depth();
	if (clause == NULL)
		return;
	if (IsA(clause, List) || is_andclause(clause))
	{
		foreach(cell, IsA(clause, List) ? (List *) clause : ((BoolExpr *) clause)->args)
			add_clause(visit, lfirst(cell), kept, sublink);
		return;
	}
	resolved = scope_resolve(visit->scope, clause, sublink);
	ntables = resolved ? bms_num_members(tables_of(resolved)) : -1;
	is_outer = !filters_the_scan(visit->scope, clause, kept);
	is_added = ntables == 2 ? add_join_clause(visit->uses, tables_of(resolved), resolved)
							: !is_outer && add_to_its_table(visit, clause, true);
	if (!is_added)
		add_operands(clause, (void *) visit);
	if ((is_outer || !is_added) && sublink == NULL && visit->uses->has_constants)
		note_condition(&visit->uses->uncounted, visit->scope->query, clause,
					   is_outer && resolved ? OBSTACLE_OUTER_JOIN : obstacle_in(clause, ntables));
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

/* For the table that "order" is on, or with no order for a query's only table. */
static void
add_early_stop(const Visit *visit, Node *order)
{
	const List *from = visit->scope->query->jointree->fromlist;
	TableUse *use = NULL;

	if (order)
	{
		order = scope_resolve(visit->scope, order, NULL);
		use = take_single(visit->uses, &order, true);
	}
	else if (list_length(from) == 1 && IsA(linitial(from), RangeTblRef))
	{
		int table = visit->scope->sources[linitial_node(RangeTblRef, from)->rtindex].table;

		use = table > 0 ? list_nth(visit->uses->tables, table - 1) : NULL;
	}
	if (use && !use->stops_early)
	{
		use->stops_early = true;
		use->order = order;
	}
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
		add_early_stop(visit, (Node *) linitial_node(TargetEntry, call->args)->expr);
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
			add_early_stop(&(Visit){visit->uses, subquery}, NULL);
	}
	return expression_tree_walker(node, visit_expression, context);
}

static void
add_limit(const Visit *visit)
{
	const Query *query = visit->scope->query;

	if (query->limitCount && !query->hasAggs && !query->groupClause)
		add_early_stop(
			visit, query->sortClause
					   ? get_sortgroupclause_expr(linitial(query->sortClause), query->targetList)
					   : NULL);
}

/* Returns whether all of the keys are on tables. */
static bool
add_keys(const Visit *visit, const List *keys, bool of_window)
{
	bool has_all = true;
	ListCell *cell;

	foreach(cell, keys)
	{
		Node *key = scope_resolve(
			visit->scope, get_sortgroupclause_expr(lfirst(cell), visit->scope->query->targetList),
			NULL);
		TableUse *use = take_single(visit->uses, &key, true);

		if (use && of_window)
			use->windowed = list_append_unique(use->windowed, key);
		else if (use)
			use->grouped = list_append_unique(use->grouped, key);
		has_all &= use != NULL;
	}
	return has_all;
}

static void
add_groups(const Visit *visit)
{
	const Query *query = visit->scope->query;
	const List *keys = query->groupClause ? query->groupClause : query->distinctClause;
	const List *from = query->jointree->fromlist;
	ListCell *cell;

	if (!add_keys(visit, keys, false) ||
		(keys && from && (list_length(from) > 1 || IsA(linitial(from), JoinExpr))))
		note_uncounted(&visit->uses->uncounted, "the number of groups", OBSTACLE_JOINED_GROUPS);
	if (query->havingQual)
		note_uncounted(&visit->uses->uncounted, "the HAVING condition", OBSTACLE_COMPUTED_ROWS);
	foreach(cell, query->windowClause)
		add_keys(visit, lfirst_node(WindowClause, cell)->partitionClause, true);
}

static bool
is_list(const RangeTblEntry *entry)
{
	const Node *call =
		entry->functions ? linitial_node(RangeTblFunction, entry->functions)->funcexpr : NULL;

	return entry->rtekind == RTE_VALUES ||
		   (call && IsA(call, FuncExpr) && ((const FuncExpr *) call)->funcid == F_UNNEST_ANYARRAY);
}

static void
add_source(const Visit *visit, int position)
{
	const RangeTblEntry *entry = rt_fetch(position, visit->scope->query->rtable);
	Source *source = &visit->scope->sources[position];

	if (entry->rtekind == RTE_SUBQUERY)
		source->subquery = visit_query(visit->uses, entry->subquery, visit->scope);
	else if (is_list(entry))
		visit->uses->has_list = true;
	else if (entry->rtekind == RTE_CTE)
		source->subquery = scope_of_cte(visit->scope, entry);
	else if (entry->rtekind == RTE_RELATION && entry->relkind != RELKIND_VIEW &&
			 entry->tablesample == NULL)
	{
		TableUse *use = palloc0(sizeof(TableUse));

		use->relid = entry->relid;
		use->is_written = position == visit->scope->query->resultRelation;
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
	for (int position = 1; position <= list_length(query->rtable); position++)
		add_source(&visit, position);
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
