/*
 * probe.c
 *		Asking the planner about one predicate on one table.
 */
#include "planner/probe.h"

#include "nodes/makefuncs.h"
#include "parser/analyze.h"
#include "utils/lsyscache.h"

#include "server/parse.h"

static Query *
make_query(Relation table, const char *predicate)
{
	SelectStmt *select = makeNode(SelectStmt);
	RawStmt *raw = makeNode(RawStmt);
	ErrorContextCallback positions;
	Query *query;

	select->whereClause = parse_one_expression(predicate);
	select->fromClause = list_make1(makeRangeVar(get_namespace_name(RelationGetNamespace(table)),
												 pstrdup(RelationGetRelationName(table)), -1));
	raw->stmt = (Node *) select;
	point_errors_at(&positions, predicate);
	query = parse_analyze_fixedparams(raw, predicate, NULL, 0, NULL);
	error_context_stack = positions.previous;
	if (query->hasSubLinks)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("the predicate has a subquery"),
				errhint("dctsel.explain() takes whole queries."));
	return query;
}

/* The query is not rewritten, so the caller must have ruled out row-level security. */
Probe
probe_predicate(Relation table, const char *predicate)
{
	Probe probe = {.tables = trace_query(make_query(table, predicate), predicate)};
	ListCell *cell;

	foreach(cell, probe.tables)
	{
		probe.stock_rows += ((Traced *) lfirst(cell))->stock_rows;
		probe.rows += Max(((Traced *) lfirst(cell))->rows - ((Traced *) lfirst(cell))->padding, 0);
	}
	return probe;
}
