/*
 * probes.c
 *		Small queries that are made to be planned, and what their plans tell.
 *
 * They are not rewritten, so the caller must have ruled out row-level security.
 */
#include "tools/advice/probes.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/analyze.h"
#include "parser/parse_clause.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "planner/tables/trace.h"
#include "server/host.h"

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

static TargetEntry *
add_target(Query *query, Node *expression)
{
	TargetEntry *target = makeTargetEntry(
		(Expr *) expression, (AttrNumber) (list_length(query->targetList) + 1), NULL, false);

	query->targetList = lappend(query->targetList, target);
	return target;
}

static List *
add_sort_key(Query *query, List *keys, Node *key, SortByDir direction, SortByNulls nulls)
{
	TargetEntry *target = add_target(query, key);
	SortBy by = {.type = T_SortBy, .node = key, .sortby_dir = direction, .sortby_nulls = nulls};

	return addTargetToSortList(make_parsestate(NULL), target, keys, query->targetList, &by);
}

/* SELECT FROM table WHERE filters */
Query *
probe_filters(Oid relid, List *filters)
{
	return select_from(list_make1_oid(relid), filters);
}

/* SELECT ctid FROM table WHERE filters ORDER BY order LIMIT limit */
Query *
probe_early_stop(const TableUse *use, List *filters)
{
	Query *query = probe_filters(use->relid, filters);

	add_target(query,
			   (Node *) makeVar(1, SelfItemPointerAttributeNumber, TIDOID, -1, InvalidOid, 0));
	if (use->order)
		query->sortClause =
			add_sort_key(query, NIL, use->order, use->descending ? SORTBY_DESC : SORTBY_ASC,
						 use->nulls_first ? SORTBY_NULLS_FIRST : SORTBY_NULLS_LAST);
	query->limitOption = LIMIT_OPTION_COUNT;
	query->limitCount = (Node *) makeConst(INT8OID, -1, InvalidOid, sizeof(int64),
										   Int64GetDatum((int64) Min(use->limit, PG_INT32_MAX)),
										   false, FLOAT8PASSBYVAL);
	return query;
}

/* SELECT DISTINCT keys FROM table */
Query *
probe_groups(Oid relid, List *keys)
{
	Query *query = probe_filters(relid, NIL);
	ListCell *cell;

	foreach(cell, keys)
		query->distinctClause = add_sort_key(query, query->distinctClause, lfirst(cell),
											 SORTBY_DEFAULT, SORTBY_NULLS_DEFAULT);
	return query;
}

/* A copy of the clauses, with range table entries 1 and 2 moved to the tables at two positions. */
static List *
moved_to(const List *clauses, int first, int second)
{
	List *moved = copyObjectImpl(clauses);
	List *vars = pull_var_clause((Node *) moved, 0);
	ListCell *cell;

	foreach(cell, vars)
	{
		Var *var = lfirst(cell);

		var->varno = 1 + (var->varno == 1 ? first : second);
		var->varnosyn = var->varno;
	}
	return moved;
}

/* SELECT FROM tables WHERE filters AND joins.  Each TableUse has a list of filters. */
Query *
probe_join(const List *uses, const List *filters, const List *joins)
{
	List *relids = NIL;
	List *clauses = NIL;
	ListCell *cell;

	for (int t = 0; t < list_length(uses); t++)
	{
		relids = lappend_oid(relids, ((TableUse *) list_nth(uses, t))->relid);
		clauses = list_concat(clauses, moved_to(list_nth(filters, t), t, t));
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
	{
		planned.scanned_rows += ((Traced *) lfirst(cell))->rows;
		planned.claimed += list_length(((Traced *) lfirst(cell))->claimed);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
	host_poll();
	return planned;
}

bool
plans_differ(Planned a, Planned b)
{
	return a.shape != b.shape && Max(a.cost, b.cost) > LEAST_COST_RATIO * Min(a.cost, b.cost);
}
