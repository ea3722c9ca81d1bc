/*
 * comparison.c
 *		An operator that tests an operand against a constant, or against another operand.
 */
#include "clauses/predicates/comparison.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "clauses/casts.h"
#include "clauses/operands/arithmetic.h"

/* If more of the rows than this lie where keys are out of order, a range is not trusted. */
#define UNCERTAIN_SHARE 0.001

static KeySet
keys_compared(OperatorKind comparison, Key key)
{
	Key lo = (comparison & OP_LESS) ? KEY_NEG_INF : key + !(comparison & OP_EQUAL);

	if (comparison == (OP_LESS | OP_GREATER))
		return keyset_subtract(keyset_not_null, keyset_range(key, key));
	if (comparison == OP_LESS && key == KEY_NEG_INF)
		return keyset_empty;
	return keyset_range(lo, (comparison & OP_GREATER) ? KEY_NAN : key - !(comparison & OP_EQUAL));
}

static bool
is_equality(OperatorKind kind)
{
	return kind == OP_EQUAL || kind == (OP_LESS | OP_GREATER);
}

static bool
order_is_uncertain(const Translator *translator, Node *operand, Scale scale, Key key)
{
	KeyRange around = key_uncertainty(scale, key);
	int column = around.lo < around.hi ? column_of(translator, operand) : -1;
	const Axis *axis;

	if (column < 0)
		return around.lo < around.hi;
	axis = &translator->current.spectrum->axes[column];
	return axis_spans(axis, keyset_range(around.lo, around.hi)).width -
			   axis_spans(axis, keyset_range(key, key)).width >
		   UNCERTAIN_SHARE * axis_width(axis);
}

/* The keys of an operand that pass a test against a value. */
bool
keys_passing(Translator *translator, Node *operand, Test test, TypedValue value, KeySet *set)
{
	KeyType type = key_type(exprType(strip_relabeling(operand)));
	Scale scale = Max(type.scale, value.type.scale);
	Key key;

	if (type.scale == SCALE_NONE ||
		(type.scale != value.type.scale && !cast_keeps_order(type, value.type)))
		return false;
	if (scale == SCALE_TEXT && OidIsValid(test.collation) &&
		!get_collation_isdeterministic(test.collation))
		return decline(translator, "its collation is nondeterministic");
	if (scale == SCALE_TEXT && !is_equality(test.kind))
		return text_keys(translator, operand, test, value, set);
	if (scale == SCALE_INET && (test.kind == OP_SUBNET || test.kind == OP_SUBNET_OR_EQUAL))
	{
		KeyRange range = subnet_keys(value.datum, test.kind == OP_SUBNET);

		*set = keyset_range(range.lo, range.hi);
		return set->n > 0;
	}
	if (!is_comparison(test.kind))
		return false;
	if (scale == SCALE_ENUM && !is_equality(test.kind))
		return enum_keys(test.kind, value, set);

	key = first_key_cast_to(scale, value.type.scale, key_from_datum(value.type, value.datum));
	if (!is_equality(test.kind) && order_is_uncertain(translator, operand, scale, key))
		return decline(translator, "too many values start with the same bits as its bound");
	*set = keys_before_cast(type.scale, scale, keys_compared(test.kind, key));
	return true;
}

static Region *
test_constant(Translator *translator, Test test, Node *operand, const Const *constant, bool want)
{
	TypedValue value = {key_type(constant->consttype), constant->constvalue};
	KeySet set;

	if (constant->constisnull)
		return region_constant(false);
	if (constant->consttype == NAMEOID)
		value = (TypedValue){key_type(TEXTOID),
							 CStringGetTextDatum(NameStr(*DatumGetName(value.datum)))};
	if (!keys_passing(translator, operand, test, value, &set))
		return decline(translator, reason_operator);
	return restrict_operand(translator, operand,
							want ? set : keyset_subtract(keyset_not_null, set));
}

Region *
translate_test(Translator *translator, Test test, List *sides, bool want)
{
	Node *left = linitial(sides);
	Node *right = llast(sides);
	const Const *constant;

	if (test.kind == OP_OTHER || list_length(sides) != 2)
		return decline(translator, reason_operator);

	if ((constant = constant_of(translator, right)) != NULL)
		return test_constant(translator, test, left, constant, want);
	if ((constant = constant_of(translator, left)) != NULL)
	{
		test.kind = operator_commuted(test.kind);
		return test_constant(translator, test, right, constant, want);
	}
	if (!is_comparison(test.kind))
		return decline(translator, reason_operator);
	return restrict_difference(translator, left, right,
							   keys_compared(want ? test.kind : test.kind ^ OP_ANY_ORDER, 0));
}

bool
is_operator_test(const Translator *translator, Node *node)
{
	return IsA(node, OpExpr);
}

Region *
translate_operator_test(Translator *translator, Node *node, bool want)
{
	const OpExpr *operation = (OpExpr *) node;
	Test test = {operator_kind(operation->opno), operation->opno, operation->inputcollid};

	return translate_test(translator, test, operation->args, want);
}
