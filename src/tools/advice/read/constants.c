/*
 * constants.c
 *		The parts of a clause that do not depend on the row.
 *
 * Each such part is reduced to a constant, or to a parameter that stands for an unknown value.  In
 * the caller's own query, "at > now() - '1 day'" gets a constant, as it would from the planner.  In
 * a statement of the workload it gets a parameter, so that nothing is called.
 */
#include "tools/advice/read/constants.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"

/* Marks a constant that stands for something like now().  equal() ignores a node's location. */
#define LOCATION_OF_CHANGING_VALUE (-2)

typedef struct Reducing
{
	bool has_constants;
	bool failed;
} Reducing;

Node *
make_unknown(Oid type, int number)
{
	Param *unknown = makeNode(Param);

	unknown->paramkind = PARAM_EXTERN;
	unknown->paramid = number;
	unknown->paramtype = type;
	unknown->paramtypmod = -1;
	unknown->paramcollid = get_typcollation(type);
	unknown->location = -1;
	return (Node *) unknown;
}

static bool
find_unknown(Node *node, void *context)
{
	return node && (is_unknown(node) || expression_tree_walker(node, find_unknown, context));
}

bool
has_unknown(Node *expression)
{
	return find_unknown(expression, NULL);
}

static bool
find_changing_value(Node *node, void *context)
{
	if (node && IsA(node, Const))
		return ((Const *) node)->location == LOCATION_OF_CHANGING_VALUE;
	return expression_tree_walker(node, find_changing_value, context);
}

/* A statistic on such an expression would have today's value in it, and never match the query. */
bool
has_changing_value(Node *expression)
{
	return find_changing_value(expression, NULL);
}

bool
is_equality_test(Node *clause)
{
	const OpExpr *test = (OpExpr *) clause;

	return IsA(clause, OpExpr) && list_length(test->args) == 2 &&
		   op_mergejoinable(test->opno, exprType(linitial(test->args)));
}

/* Whether its arguments can be taken one by one, and it calls no function that it does not name. */
static bool
is_plain(const Node *node)
{
	switch (nodeTag(node))
	{
		case T_ArrayExpr:
		case T_BoolExpr:
		case T_BooleanTest:
		case T_CaseWhen:
		case T_CoalesceExpr:
		case T_CoerceViaIO:
		case T_CollateExpr:
		case T_DistinctExpr:
		case T_FieldSelect:
		case T_FuncExpr:
		case T_List:
		case T_MinMaxExpr:
		case T_NullIfExpr:
		case T_NullTest:
		case T_OpExpr:
		case T_RelabelType:
		case T_RowCompareExpr:
		case T_ScalarArrayOpExpr:
		case T_SubscriptingRef:
		case T_Var:
			return true;
		case T_CaseExpr:
			return ((const CaseExpr *) node)->arg == NULL;
		default:
			return false;
	}
}

static Node *
evaluate_value(Node *value)
{
	Const *result = (Const *) evaluate_expr(expression_planner((Expr *) value), exprType(value),
											exprTypmod(value), exprCollation(value));

	result->location =
		contain_mutable_functions(value) ? LOCATION_OF_CHANGING_VALUE : exprLocation(value);
	return (Node *) result;
}

static Node *
reduce_value(Node *value, bool has_constants)
{
	if (has_constants && !has_unknown(value))
		return evaluate_value(value);

	/* The text's constants were parsed as NULLs.  Any other comes from a view or a policy. */
	if (IsA(value, Const) && !((Const *) value)->constisnull)
		return value;
	return make_unknown(exprType(value), 1);
}

static Node *
reduce(Node *node, void *context)
{
	Reducing *reducing = context;

	if (node == NULL || reducing->failed)
		return node;
	if (!IsA(node, List) && !IsA(node, CaseWhen) && !IsA(node, NamedArgExpr) &&
		!IsA(node, ArrayExpr) && !contain_var_clause(node))
		return reduce_value(node, reducing->has_constants);
	reducing->failed = !is_plain(node);
	return expression_tree_mutator(node, reduce, context);
}

/*
 * For an expression on columns.  NULL if it is volatile, returns a set, or is of a kind that is not
 * taken apart.
 */
Node *
reduce_constants(Node *expression, bool has_constants)
{
	Reducing reducing = {has_constants, contain_volatile_functions(expression) ||
											expression_returns_set(expression)};
	Node *reduced = reduce(expression, &reducing);

	return reducing.failed ? NULL : reduced;
}
