/*
 * compare.c
 *		Clauses that test an operand against a constant, a list of them, or another operand.
 */
#include "clauses/translate.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#define MAX_LIST 2000
#define MAX_LIST_OF_OTHER_TESTS 16 /* than equality, as each may look at every label */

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
static bool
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
	if (test.kind == OP_CONTAINED && exprType(operand) == POINTOID)
		return translate_point_in(translator, operand, constant, want);
	if (test.kind == OP_CONTAINS || test.kind == OP_CONTAINED || test.kind == OP_OVERLAPS)
		return translate_range_test(translator, test.kind, operand, constant, want);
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

/* The keys that pass the test for any of the values, or if not "any" that fail it for any. */
static bool
keys_decided_by(Translator *translator, const ScalarArrayOpExpr *list, const Datum *values,
				int nvalues, KeyType type, KeySet *set)
{
	Test test = {operator_kind(list->opno), list->opno, list->inputcollid};
	bool complement = !list->useOr && !is_comparison(test.kind);
	KeyRange *ranges = palloc(0);
	int n = 0;

	if (!list->useOr && !complement)
		test.kind ^= OP_ANY_ORDER;
	if (nvalues > MAX_LIST_OF_OTHER_TESTS && test.kind != OP_EQUAL)
		return decline(translator, reason_too_large);
	for (int i = 0; i < nvalues; i++)
	{
		if (!keys_passing(translator, linitial(list->args), test, (TypedValue){type, values[i]},
						  set))
			return decline(translator, reason_operator);
		*set = complement ? keyset_subtract(keyset_not_null, *set) : *set;
		ranges = repalloc(ranges, (Max(n + set->n, nvalues)) * sizeof(KeyRange));
		for (int r = 0; r < set->n; r++)
			ranges[n++] = set->ranges[r];
	}
	*set = keyset_from_ranges(ranges, n);
	return true;
}

/* ANY is true, and ALL false, if one element makes it so.  The opposite takes all, and no NULL. */
Region *
translate_list(Translator *translator, const ScalarArrayOpExpr *list, bool want)
{
	const Const *constant = constant_of(translator, lsecond(list->args));
	ArrayType *array;
	ArrayIterator elements;
	Datum *values;
	int nelements;
	int n = 0;
	bool isnull;
	KeySet decided;

	if (constant == NULL || constant->constisnull)
		return constant ? region_constant(false) : decline(translator, reason_no_column);
	array = DatumGetArrayTypeP(constant->constvalue);
	nelements = ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
	if (nelements > MAX_LIST)
		return decline(translator, reason_too_large);
	if (nelements == 0)
		return region_constant(want != list->useOr);
	values = palloc((nelements + 1) * sizeof(Datum));
	for (elements = array_create_iterator(array, 0, NULL);
		 array_iterate(elements, &values[n], &isnull);)
		n += !isnull;
	if (!keys_decided_by(translator, list, values, n, key_type(ARR_ELEMTYPE(array)), &decided))
		return NULL;
	if (want != list->useOr)
		decided = n < nelements ? keyset_empty : keyset_subtract(keyset_not_null, decided);
	return restrict_operand(translator, linitial(list->args), decided);
}

Region *
translate_distinct(Translator *translator, const DistinctExpr *clause, bool want)
{
	Test test = {operator_kind(clause->opno), clause->opno, clause->inputcollid};
	Region *same =
		region_join(translate_test(translator, test, clause->args, true),
					region_and(restrict_operand(translator, linitial(clause->args), keyset_null),
							   restrict_operand(translator, lsecond(clause->args), keyset_null)));

	return want ? region_not(same) : same;
}

/* The first pair that differs decides, and if none does the last. */
Region *
translate_rows(Translator *translator, const RowCompareExpr *clause, bool want)
{
	int last = list_length(clause->opnos) - 1;
	Region *region = NULL;

	for (int i = last; i >= 0 && (region || i == last); i--)
	{
		Test test = {operator_kind(list_nth_oid(clause->opnos, i)), InvalidOid,
					 list_nth_oid(clause->inputcollids, i)};
		List *sides = list_make2(list_nth(clause->largs, i), list_nth(clause->rargs, i));
		Region *decided;

		if (!is_comparison(test.kind))
			return decline(translator, reason_operator);
		test.kind =
			(want ? test.kind : test.kind ^ OP_ANY_ORDER) & (i == last ? OP_ANY_ORDER : ~OP_EQUAL);
		decided = translate_test(translator, test, sides, true);
		test.kind = OP_EQUAL;
		region =
			i == last
				? decided
				: region_join(decided,
							  region_and(translate_test(translator, test, sides, true), region));
	}
	return region;
}
