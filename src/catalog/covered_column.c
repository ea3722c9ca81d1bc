/*
 * covered_column.c
 *		A column of a statistic, and the parts that a range, a point or a shape gives.
 */
#include "catalog/covered_column.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteManip.h"
#include "utils/fmgroids.h"
#include "utils/geo_decls.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "catalog/range_keys.h"
#include "postgis/members.h"
#include "postgis/shape_keys.h"
#include "spectrum/space/bits.h"

/* The expression as a whole.  Its scale is SCALE_NONE for one that has parts too. */
Column
column_make(Node *expression)
{
	return (Column){.expression = expression,
					.attnum =
						(AttrNumber) (IsA(expression, Var) ? ((Var *) expression)->varattno : 0),
					.type = key_type(exprType(expression))};
}

static Column
range_part(Node *range, Oid element, ColumnPart part)
{
	FuncExpr *call =
		makeFuncExpr(part == PART_RANGE_START ? F_LOWER_ANYRANGE : F_UPPER_ANYRANGE, element,
					 list_make1(range), InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);

	return (Column){.expression = (Node *) call, .type = key_type(element), .part = part};
}

static Column
numbered_part(Node *source, Oid type, int number, ColumnPart part)
{
	SubscriptingRef *coordinate = makeNode(SubscriptingRef);

	coordinate->refcontainertype = type;
	coordinate->refelemtype = coordinate->refrestype = FLOAT8OID;
	coordinate->reftypmod = -1;
	coordinate->refupperindexpr = list_make1(
		makeConst(INT4OID, -1, InvalidOid, sizeof(int32), Int32GetDatum(number), false, true));
	coordinate->refexpr = (Expr *) source;
	return (Column){.expression = (Node *) coordinate, .type = key_type(FLOAT8OID), .part = part};
}

/* The columns that a source gives a statistic.  Returns how many: one, two or four. */
int
column_parts(Node *source, Column parts[MAX_PARTS])
{
	Column whole = column_make(source);
	Oid element = range_element_type(whole.type.base);

	if (OidIsValid(element))
	{
		parts[0] = range_part(source, element, PART_RANGE_START);
		parts[1] = range_part(source, element, PART_RANGE_END);
		return 2;
	}
	if (whole.type.base == POINTOID)
	{
		parts[0] = numbered_part(source, POINTOID, 0, PART_POINT_X);
		parts[1] = numbered_part(source, POINTOID, 1, PART_POINT_Y);
		return 2;
	}
	if (shape_type(whole.type.base) != NOT_A_SHAPE)
	{
		for (int k = 0; k < SHAPE_KEYS; k++)
			parts[k] = numbered_part(source, whole.type.base, k, (ColumnPart) (PART_SHAPE_X + k));
		return SHAPE_KEYS;
	}
	parts[0] = whole;
	return 1;
}

Node *
column_source(const Column *column)
{
	if (column->part == PART_WHOLE)
		return column->expression;
	if (column_is_of_range(column))
		return linitial(((FuncExpr *) column->expression)->args);
	return (Node *) ((SubscriptingRef *) column->expression)->refexpr;
}

/* Where the parser reads "lower(during)" and the range is of a domain, it adds a cast. */
bool
column_is_named_by(const Column *column, const Node *expression)
{
	const FuncExpr *call = (const FuncExpr *) expression;

	if (column_is_of_range(column) && IsA(call, FuncExpr) &&
		call->funcid == ((FuncExpr *) column->expression)->funcid &&
		IsA(linitial(call->args), RelabelType) &&
		equal(((RelabelType *) linitial(call->args))->arg, column_source(column)))
		return true;
	return equal(column->expression, expression);
}

/* 0 unless the source is a plain column. */
AttrNumber
column_source_attnum(const Column *column)
{
	const Node *source = column_source(column);

	return (AttrNumber) (IsA(source, Var) ? ((const Var *) source)->varattno : 0);
}

/* The keys of all parts of a source, given the first part and the source's value. */
void
column_part_keys(const Column *first, Datum source, bool isnull, Key *keys)
{
	if (first->part == PART_RANGE_START)
	{
		RangeKeys range = isnull ? (RangeKeys){RANGE_NO_START, RANGE_END_OF_NULL}
								 : range_keys(first->type, source, false);

		keys[0] = range.start;
		keys[1] = range.end;
	}
	else if (first->part == PART_SHAPE_X)
		shape_keys(source, isnull, keys);
	else
	{
		keys[0] = isnull ? KEY_NULL : key_from_real(DatumGetPointP(source)->x);
		keys[1] = isnull ? KEY_NULL : key_from_real(DatumGetPointP(source)->y);
	}
}

/* The column as the planner would have it in a clause on some range table entry. */
Node *
column_on(const Column *column, Index varno)
{
	Node *expression = copyObject(column->expression);

	if (column_is_of_shape(column))
		((SubscriptingRef *) expression)->refexpr = (Expr *) eval_const_expressions(
			NULL, (Node *) ((SubscriptingRef *) expression)->refexpr);
	else
		expression = eval_const_expressions(NULL, expression);
	fix_opfuncids(expression);
	ChangeVarNodes(expression, 1, (int) varno, 0);
	return expression;
}

/* As dctsel.analyze() takes it.  For a part that is its own expression, not its source. */
char *
column_name(Oid relid, const Column *column)
{
	Node *node = column->expression;
	char *sql;

	if (column->attnum > 0)
		return get_attname(relid, column->attnum, false);
	sql = deparse_expression(node, deparse_context_for(get_rel_name(relid), relid), false, false);
	return IsA(node, OpExpr) || IsA(node, BoolExpr) || IsA(node, NullTest) ? sql
																		   : psprintf("(%s)", sql);
}

/* Signatures are made of this, so it must never change. */
uint64
column_hash(const Column *column)
{
	char *tree;

	if (column->part != PART_WHOLE)
	{
		Column source = column_make(column_source(column));

		return column_hash(&source) + column->part;
	}
	if (column->attnum > 0)
		return mix_bits((uint64) column->type.base << 16 | column->attnum);

	/* Reading a tree back forgets where in its statement each node was written. */
	tree = nodeToString(stringToNode(nodeToString(column->expression)));
	return hash_bytes_portably((const uint8 *) tree, strlen(tree));
}
