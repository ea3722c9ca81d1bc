/*
 * probes.c
 *		Small queries that are made to be planned, and what their plans tell.
 *
 * They are not rewritten, so the caller must have ruled out row-level security.
 */
#include "tools/advice/try/probes.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "parser/analyze.h"
#include "parser/parse_clause.h"
#include "rewrite/rewriteManip.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "planner/tables/trace.h"
#include "server/host.h"
#include "tools/advice/read/constants.h"

/* Two plans whose costs are closer than this are equally good, and chance chooses one. */
#define LEAST_COST_RATIO 1.25

static Query *
select_from(const List *relids, List *clauses)
{
	SelectStmt *select = makeNode(SelectStmt);
	Query *query;

	for (int i = 0; i < list_length(relids); i++)
	{
		Oid relid = list_nth_oid(relids, i);
		RangeVar *table =
			makeRangeVar(get_namespace_name(get_rel_namespace(relid)), get_rel_name(relid), -1);

		table->alias = makeAlias(psprintf("t%d", i + 1), NIL);
		select->fromClause = lappend(select->fromClause, table);
	}
	query = transformStmt(make_parsestate(NULL), (Node *) select);
	query->jointree->quals = (Node *) make_ands_explicit(clauses);
	return query;
}

/* SELECT FROM table WHERE filters */
Query *
probe_filters(Oid relid, List *filters)
{
	return select_from(list_make1_oid(relid), filters);
}

/* SELECT DISTINCT keys FROM table WHERE filters */
Query *
probe_groups(Oid relid, List *filters, List *keys)
{
	Query *query = probe_filters(relid, filters);
	ListCell *cell;

	foreach(cell, keys)
	{
		TargetEntry *target = makeTargetEntry(
			lfirst(cell), (AttrNumber) (foreach_current_index(cell) + 1), NULL, false);
		SortBy by = {.type = T_SortBy, .node = lfirst(cell)};

		query->targetList = lappend(query->targetList, target);
		query->distinctClause = addTargetToSortList(make_parsestate(NULL), target,
													query->distinctClause, query->targetList, &by);
	}
	return query;
}

/* "count" numbers the parameters.  A constant of a view has no location, and stays. */
static Node *
parameters_for_constants(Node *node, void *count)
{
	ListCell *cell;

	if (node && IsA(node, Query))
		return (Node *) query_tree_mutator((Query *) node, parameters_for_constants, count, 0);
	node = expression_tree_mutator(node, parameters_for_constants, count);
	foreach(cell, node && is_equality_test(node) ? ((OpExpr *) node)->args : NIL)
		if (IsA(strip_implicit_coercions(lfirst(cell)), Const) && exprLocation(lfirst(cell)) >= 0)
			lfirst(cell) = make_unknown(exprType(lfirst(cell)), ++*(int *) count);
	return node;
}

/* As an application would prepare it: with "tenant = $1" for "tenant = 7".  Also a List. */
void *
probe_generic(void *queries)
{
	int count = 0;

	return parameters_for_constants(queries, &count);
}

/* A copy of the clauses, with range table entries 1 and 2 moved to the tables at two positions. */
static List *
moved_to(const List *clauses, int first, int second)
{
	List *moved = copyObjectImpl(clauses);

	/* The second steps aside, in case the first takes its number. */
	ChangeVarNodes((Node *) moved, 2, PG_INT16_MAX, 0);
	ChangeVarNodes((Node *) moved, 1, 1 + first, 0);
	ChangeVarNodes((Node *) moved, PG_INT16_MAX, 1 + second, 0);
	return moved;
}

/* SELECT FROM tables WHERE filters AND joins */
Query *
probe_join(const List *uses, const List *joins)
{
	List *relids = NIL;
	List *clauses = NIL;
	ListCell *cell;

	for (int t = 0; t < list_length(uses); t++)
	{
		relids = lappend_oid(relids, ((TableUse *) list_nth(uses, t))->relid);
		clauses = list_concat(clauses, moved_to(((TableUse *) list_nth(uses, t))->filters, t, t));
	}
	foreach(cell, joins)
	{
		const JoinUse *join = lfirst(cell);

		clauses = list_concat(clauses, moved_to(join->clauses, join->tables[0], join->tables[1]));
	}
	return select_from(relids, clauses);
}

/* Those beside its left and right ones. */
static List *
more_children(const Plan *plan)
{
	switch (nodeTag(plan))
	{
		case T_Append:
			return ((const Append *) plan)->appendplans;
		case T_MergeAppend:
			return ((const MergeAppend *) plan)->mergeplans;
		case T_BitmapAnd:
			return ((const BitmapAnd *) plan)->bitmapplans;
		case T_BitmapOr:
			return ((const BitmapOr *) plan)->bitmapplans;
		case T_SubqueryScan:
			return list_make1(((const SubqueryScan *) plan)->subplan);
		default:
			return NIL;
	}
}

/* The index that a scan reads, or else its table's place in the range table. */
static uint64
source_of(const Plan *plan)
{
	switch (nodeTag(plan))
	{
		case T_IndexScan:
			return ((const IndexScan *) plan)->indexid;
		case T_IndexOnlyScan:
			return ((const IndexOnlyScan *) plan)->indexid;
		case T_BitmapIndexScan:
			return ((const BitmapIndexScan *) plan)->indexid;
		case T_SeqScan:
			return ((const Scan *) plan)->scanrelid;
		default:
			return 0;
	}
}

static uint64
shape_of(const List *plans)
{
	uint64 shape = 0;
	ListCell *cell;

	check_stack_depth();
	foreach(cell, plans)
	{
		const Plan *plan = lfirst(cell);

		if (plan)
			shape = mix_bits(shape + (source_of(plan) << 32) + nodeTag(plan) +
							 shape_of(list_concat(list_make2(plan->lefttree, plan->righttree),
												  more_children(plan))));
	}
	return shape;
}

/* Plans the query as if the table had these Currents too. */
Planned
plan_with(const Query *query, List *currents)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel probe", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	PlannedStmt *plan;
	List *tables = trace_query_with(copyObjectImpl(query), "", currents, &plan);
	Planned planned = {.result_rows = plan->planTree->plan_rows,
					   .cost = plan->planTree->total_cost,
					   .shape = shape_of(lappend(plan->subplans, plan->planTree))};
	ListCell *cell;

	foreach(cell, tables)
		planned.scanned_rows += ((Traced *) lfirst(cell))->rows;
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
	host_poll();
	return planned;
}

/* The same for the queries that rules make of one, taken together. */
Planned
plan_queries(const List *queries, List *currents)
{
	Planned sum = {0};
	ListCell *cell;

	foreach(cell, queries)
	{
		Planned planned = plan_with(lfirst(cell), currents);

		sum.cost += planned.cost;
		sum.shape += planned.shape;
	}
	return sum;
}

/* A plan that bets on stopping early looks cheap just when it is wrong, so costs do not tell. */
bool
plans_differ(const Uses *uses, Planned a, Planned b)
{
	bool has_bet = false;
	ListCell *cell;

	foreach(cell, uses->tables)
		has_bet |= ((TableUse *) lfirst(cell))->stops_early;
	return a.shape != b.shape &&
		   (has_bet || Max(a.cost, b.cost) > LEAST_COST_RATIO * Min(a.cost, b.cost));
}
