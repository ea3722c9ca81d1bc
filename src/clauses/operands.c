/*
 * operands.c
 *		The rows on which an operand has one of some keys.
 *
 * An operand is a column, or is made from columns by casts, offsets, differences and coalesce().
 * Each of those is undone on the set of keys, until a column is reached.
 */
#include "clauses/translate.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"

/* The position in the statistic, or -1. */
int
column_of(const Translator *translator, Node *node)
{
	const Definition *definition = translator->current.definition;
	const Var *var = (Var *) strip_relabeling(node);

	if (IsA(var, Var) && (Index) var->varno == translator->varno && var->varlevelsup == 0 &&
		var->varattno > 0)
		for (int c = 0; c < definition->ncolumns; c++)
			if (definition->columns[c].attnum == var->varattno)
				return c;
	for (int c = 0; translator->expressions && c < definition->ncolumns; c++)
		if (equal(translator->expressions[c], var))
			return c;
	return -1;
}

int
column_under_casts(const Translator *translator, Node *node)
{
	while (node && column_of(translator, node) < 0)
		node = cast_argument(strip_relabeling(node));
	return node ? column_of(translator, node) : -1;
}

/* From the last argument back: each counts where it is not NULL, and the rest where it is. */
static Region *
restrict_coalesce(Translator *translator, List *arguments, KeySet set)
{
	Region *region = restrict_operand(translator, llast(arguments), set);

	for (int i = list_length(arguments) - 2; region && i >= 0; i--)
	{
		Node *argument = list_nth(arguments, i);

		region =
			region_join(restrict_operand(translator, argument, keyset_subtract(set, keyset_null)),
						region_and(restrict_operand(translator, argument, keyset_null), region));
	}
	return region;
}

Region *
restrict_operand(Translator *translator, Node *operand, KeySet set)
{
	int column = column_of(translator, operand);
	const Const *constant;
	Node *argument;
	int32 typmod;

	if (column >= 0)
		return region_of(column, set);
	check_stack_depth();
	if (--translator->budget < 0)
		return decline(translator, reason_too_large);
	operand = strip_relabeling(operand);
	if (IsA(operand, Var) || type_of(operand).scale == SCALE_NONE)
		return decline(translator, reason_no_column);
	if (!contain_var_clause(operand))
	{
		constant = constant_of(translator, operand);
		return constant ? region_constant(keyset_contains(set, constant_key(constant))) : NULL;
	}
	if ((argument = cast_argument(operand)) != NULL)
		return restrict_operand(
			translator, argument,
			keys_before_cast(type_of(argument).scale, type_of(operand).scale, set));
	if (exprIsLengthCoercion(operand, &typmod) && IsA(operand, FuncExpr) &&
		type_of(linitial(((FuncExpr *) operand)->args)).base == type_of(operand).base &&
		type_of(operand).scale <= SCALE_TIME)
		return restrict_operand(translator, linitial(((FuncExpr *) operand)->args),
								keys_before_rounding(type_of(operand).scale, typmod, set));
	if (is_arithmetic(operand))
		return restrict_arithmetic(translator, (OpExpr *) operand, set);
	if (IsA(operand, CoalesceExpr))
		return restrict_coalesce(translator, ((CoalesceExpr *) operand)->args, set);
	if (IsA(operand, OpExpr) && operator_kind(((OpExpr *) operand)->opno) == OP_DISTANCE)
		return restrict_distance(translator, ((OpExpr *) operand)->args, set);
	return decline(translator, reason_operator);
}
