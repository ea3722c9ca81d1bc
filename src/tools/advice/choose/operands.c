/*
 * operands.c
 *		What the conditions of a query test, on each of its tables.
 *
 * In "lower(name) = 'x' OR price > 5" the operands are lower(name) and price.  A statistic serves
 * an operand by covering it, or by covering its columns if dctsel sees through its form.
 */
#include "tools/advice/choose/operands.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteManip.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "catalog/columns.h"
#include "clauses/translator.h"
#include "planner/tables/heap_order.h"
#include "server/polite.h"
#include "tools/advice/choose/json_keys.h"

/* A column with few values seems to follow any order.  Rounding keeps the choice steady. */
static const char find_heap_order[] =
	"SELECT attname FROM pg_stats WHERE schemaname = %s AND tablename = %s"
	"  AND NOT inherited AND abs(correlation) > %g AND n_distinct NOT BETWEEN 0 AND 100 "
	"ORDER BY round(abs(correlation) * 50) DESC, n_distinct, attname";

/* Those of a test or of a logical operator; NIL for anything else. */
static List *
arguments_of(Node *node)
{
	if (IsA(node, List))
		return (List *) node;
	if (IsA(node, BoolExpr))
		return ((BoolExpr *) node)->args;
	if ((IsA(node, OpExpr) || IsA(node, DistinctExpr)) && exprType(node) == BOOLOID)
		return ((OpExpr *) node)->args;
	if (IsA(node, ScalarArrayOpExpr))
		return ((ScalarArrayOpExpr *) node)->args;
	if (IsA(node, RowCompareExpr))
		return list_concat_copy(((RowCompareExpr *) node)->largs, ((RowCompareExpr *) node)->rargs);
	if (IsA(node, NullTest))
		return list_make1(((NullTest *) node)->arg);
	return IsA(node, BooleanTest) ? list_make1(((BooleanTest *) node)->arg) : NIL;
}

/* The expression may be a List.  "doc @> $1" is an operand itself, since its key is unknown. */
List *
operands_of(Node *expression)
{
	List *operands = NIL;
	List *parts;
	ListCell *cell;

	check_stack_depth();
	if (!contain_var_clause(expression))
		return NIL;
	expression = strip_relabeling(expression);
	parts = json_extractions(expression);
	if (parts == NIL && !json_has_unknown_key(expression))
		parts = arguments_of(expression);
	foreach(cell, parts)
		operands = list_concat_unique(operands, operands_of(lfirst(cell)));
	return parts ? operands : list_make1(expression);
}

/* An operand that is on both tables of the join gives its columns. */
static List *
join_keys(const JoinUse *join, int varno)
{
	List *operands = operands_of(copyObjectImpl(join->clauses));
	List *keys = NIL;
	ListCell *cell;

	foreach(cell, operands)
	{
		Bitmapset *tables = pull_varnos(NULL, lfirst(cell));

		if (bms_num_members(tables) > 1)
			operands = list_concat(operands, pull_var_clause(lfirst(cell), 0));
		else if (bms_is_member(varno, tables))
			keys = lappend(keys, copyObjectImpl(lfirst(cell)));
	}
	ChangeVarNodes((Node *) keys, varno, 1, 0);
	return keys;
}

/* Of the joins, filters and other conditions of one of uses->tables, on range table entry 1. */
List *
tested_operands(const Uses *uses, int position)
{
	const TableUse *use = list_nth(uses->tables, position);
	List *operands = NIL;
	ListCell *cell;

	foreach(cell, uses->joins)
		for (int side = 0; side < 2; side++)
			if (((JoinUse *) lfirst(cell))->tables[side] == position)
				operands = list_concat_unique(operands, join_keys(lfirst(cell), side + 1));
	return list_concat_unique(operands,
							  operands_of((Node *) list_concat_copy(use->filters, use->operands)));
}

/* Such as a serial key, which tells where a sequential scan will meet its rows; or NULL. */
static Node *
heap_order_column(Relation table)
{
	List *rows = select_strings(psprintf(
		find_heap_order, quote_literal_cstr(get_namespace_name(RelationGetNamespace(table))),
		quote_literal_cstr(RelationGetRelationName(table)), LEAST_CORRELATION));
	ListCell *cell;

	foreach(cell, rows)
	{
		Column column = resolve_column(table, linitial(lfirst(cell)));

		if (scale_has_distance(column.type.scale))
			return column.expression;
	}
	return NULL;
}

/* What tells the order of a scan that may stop early.  No statistic knows the order of text. */
List *
order_operands(const TableUse *use, Relation table)
{
	Node *order = use->order ? use->order : heap_order_column(table);

	return order && scale_kind(key_type(exprType(order)).scale) != KEYS_CATEGORY
			   ? operands_of(order)
			   : NIL;
}
