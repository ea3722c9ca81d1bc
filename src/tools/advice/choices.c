/*
 * choices.c
 *		The columns and expressions that a statistic might need, to estimate some clauses.
 */
#include "tools/advice/choices.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteManip.h"

#include "clauses/translator.h"
#include "tools/advice/candidate.h"
#include "tools/advice/json_keys.h"
#include "tools/advice/values.h"

typedef struct Choosing
{
	Choices *choices;
	bool is_invented;
} Choosing;

static List *
add_if_possible(List *columns, Node *expression)
{
	return can_be_column(expression) && !has_unknown(expression)
			   ? list_append_unique(columns, expression)
			   : columns;
}

/* Returns whether one of them is a jsonb document. */
static bool
add_arguments(Choices *choices, Node *expression)
{
	List *vars = pull_var_clause(expression, 0);
	bool has_document = false;
	ListCell *cell;

	foreach(cell, vars)
	{
		choices->arguments = add_if_possible(choices->arguments, lfirst(cell));
		has_document |= key_type(exprType(lfirst(cell))).base == JSONBOID;
	}
	return has_document;
}

/* The operands of a test or of a logical operator; NIL for anything else. */
static List *
operands_of(Node *node)
{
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

static void
add_parts(const Choosing *choosing, Node *node)
{
	Choices *choices = choosing->choices;
	Node *bare = strip_relabeling(node);
	List *extractions = json_extractions(bare);
	List *parts = extractions ? extractions : operands_of(bare);
	ListCell *cell;

	check_stack_depth();
	foreach(cell, parts)
		add_parts(choosing, lfirst(cell));
	if (parts != NIL)
		return;
	if (IsA(bare, Var))
		choices->operands = add_if_possible(choices->operands, bare);
	else if (add_arguments(choices, bare) || !choosing->is_invented)
		choices->expressions = add_if_possible(choices->expressions, bare);
}

/* No statistic should have an invented value in it, unless that is a key of a jsonb document. */
void
choices_add(Choices *choices, Node *clause, bool is_invented)
{
	add_parts(&(Choosing){choices, is_invented}, clause);
}

/* What one table of a join must cover, on range table entry 1. */
List *
join_keys(List *clauses, int varno)
{
	List *keys = NIL;
	ListCell *clause;
	ListCell *cell;

	foreach(clause, clauses)
	{
		Choices choices = {0};
		List *columns;

		choices_add(&choices, copyObject(lfirst(clause)), false);
		columns = list_concat(choices.operands, is_equality(lfirst(clause)) ? choices.expressions
																			: choices.arguments);
		foreach(cell, columns)
			if (bms_equal(pull_varnos(NULL, lfirst(cell)), bms_make_singleton(varno)))
			{
				Node *key = copyObject(lfirst(cell));

				ChangeVarNodes(key, varno, 1, 0);
				keys = list_append_unique(keys, key);
			}
	}
	return keys;
}
