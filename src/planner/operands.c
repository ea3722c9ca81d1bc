/*
 * operands.c
 *		The rows on which an operand has one of some keys.
 *
 * An operand is a column, or is made from columns by casts, offsets, differences and coalesce().
 * Each of those is undone on the set of keys, until a column is reached.
 */
#include "planner/translate.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_cast.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

/* An operand plus a constant, or a constant less an operand. */
typedef struct Shift
{
	Node *operand;
	Scale scale; /* of the operand when the constant is added */
	Key by;
	bool negated;
} Shift;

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

static KeyType
type_of(Node *node)
{
	return key_type(exprType(node));
}

/* The argument of a built-in cast that keeps the order, or NULL. */
static Node *
cast_argument(Node *node)
{
	const FuncExpr *call = (FuncExpr *) node;
	Node *argument;
	HeapTuple cast;
	bool is_cast;

	if (!IsA(node, FuncExpr) || list_length(call->args) != 1 || call->funcid >= FirstGenbkiObjectId)
		return NULL;
	argument = linitial(call->args);
	cast = SearchSysCache2(CASTSOURCETARGET, ObjectIdGetDatum(type_of(argument).base),
						   ObjectIdGetDatum(call->funcresulttype));
	if (!HeapTupleIsValid(cast))
		return NULL;
	is_cast = ((Form_pg_cast) GETSTRUCT(cast))->castfunc == call->funcid;
	ReleaseSysCache(cast);
	return is_cast && cast_keeps_order(type_of(argument), type_of(node)) ? argument : NULL;
}

/* Added to a time, a month is as long as it is on average, and not the 30 days of its key. */
static Key
duration_key(const Const *interval)
{
	double surplus = DAYS_PER_YEAR / MONTHS_PER_YEAR - DAYS_PER_MONTH;

	return key_shift(KEYS_INTEGER, constant_key(interval),
					 key_round(KEYS_INTEGER, DatumGetIntervalP(interval->constvalue)->month *
												 surplus * USECS_PER_DAY));
}

static bool
read_offset(Translator *translator, const OpExpr *sum, Shift *offset)
{
	bool minus = operator_kind(sum->opno) == OP_MINUS;
	const Const *right = constant_of(translator, lsecond(sum->args), true);
	const Const *constant = right ? right : constant_of(translator, linitial(sum->args), true);
	Scale result = key_type(sum->opresulttype).scale;
	Scale added;

	if (constant == NULL || constant->constisnull)
		return false;
	added = key_type(constant->consttype).scale;
	offset->operand = right ? linitial(sum->args) : lsecond(sum->args);
	offset->scale = type_of(offset->operand).scale;
	offset->negated = minus && !right;
	if (added == SCALE_INTERVAL && (result == SCALE_TIMESTAMP || result == SCALE_TIMESTAMPTZ))
	{
		offset->scale = result;
		offset->by = duration_key(constant);
	}
	else if ((added == offset->scale && scale_has_distance(added) && added != SCALE_INET) ||
			 (added == SCALE_INTEGER && offset->scale == SCALE_DATE))
		offset->by = constant_key(constant);
	else
		return false;
	offset->by = minus && right ? key_negate(offset->by) : offset->by;
	return key_is_finite(offset->by);
}

static bool
is_arithmetic(Node *node)
{
	OperatorKind kind = IsA(node, OpExpr) ? operator_kind(((OpExpr *) node)->opno) : OP_OTHER;

	return (kind == OP_PLUS || kind == OP_MINUS) && list_length(((OpExpr *) node)->args) == 2;
}

/* The column that an operand is a shifted copy of, or -1.  Adds the shift to "by". */
static int
shifted_column(Translator *translator, Node *node, Key *by)
{
	for (;;)
	{
		int column = column_of(translator, node);
		Scale scale = type_of(node).scale;
		Shift offset;

		node = strip_relabeling(node);
		if (column >= 0)
			return column;
		if (is_arithmetic(node) && read_offset(translator, (OpExpr *) node, &offset) &&
			!offset.negated)
		{
			*by = key_shift(scale_kind(scale), *by, offset.by);
			node = offset.operand;
		}
		else
			node = cast_argument(node);
		if (node == NULL || type_of(node).scale != scale)
			return -1;
	}
}

/* The rows on which one operand less another is in the set. */
Region *
restrict_difference(Translator *translator, Node *end, Node *start, KeySet set)
{
	Key start_by = 0;
	Key end_by = 0;
	Link link = {shifted_column(translator, start, &start_by),
				 shifted_column(translator, end, &end_by)};
	Scale scale = type_of(start).scale;
	KeyKind kind = scale_kind(scale);

	if (link.start < 0 || link.end < 0 || link.start == link.end || !scale_has_distance(scale) ||
		type_of(end).scale != scale ||
		translator->current.definition->columns[link.start].type.scale != scale ||
		translator->current.definition->columns[link.end].type.scale != scale)
		return decline(
			translator,
			"its sides are not two numbers, times or addresses of one kind in one statistic");
	return region_of_difference(
		translator->current.spectrum, &translator->links, link,
		keyset_shift(set, kind, key_shift(kind, start_by, key_negate(end_by))));
}

static Region *
restrict_arithmetic(Translator *translator, const OpExpr *sum, KeySet set)
{
	Shift offset;

	if (read_offset(translator, sum, &offset))
	{
		set = keyset_shift(set, scale_kind(offset.scale), key_negate(offset.by));
		set = keys_before_cast(type_of(offset.operand).scale, offset.scale,
							   offset.negated ? keyset_negate(set) : set);
		return restrict_operand(translator, offset.operand, set);
	}
	if (operator_kind(sum->opno) == OP_MINUS && type_of(linitial(sum->args)).scale != SCALE_INET)
		return restrict_difference(translator, linitial(sum->args), lsecond(sum->args), set);
	return decline(translator, reason_operator);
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
		constant = constant_of(translator, operand, true);
		return constant ? region_constant(keyset_contains(set, constant_key(constant))) : NULL;
	}
	if ((argument = cast_argument(operand)) != NULL)
		return restrict_operand(
			translator, argument,
			keys_before_cast(type_of(argument).scale, type_of(operand).scale, set));
	if (is_arithmetic(operand))
		return restrict_arithmetic(translator, (OpExpr *) operand, set);
	if (IsA(operand, CoalesceExpr))
		return restrict_coalesce(translator, ((CoalesceExpr *) operand)->args, set);
	if (IsA(operand, OpExpr) && operator_kind(((OpExpr *) operand)->opno) == OP_DISTANCE)
		return restrict_distance(translator, ((OpExpr *) operand)->args, set);
	return decline(translator, reason_operator);
}
