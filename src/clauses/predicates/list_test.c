/*
 * list_test.c
 *		IN, NOT IN, and an operator with ANY or ALL.
 */
#include "clauses/predicates/comparison.h"

#include "utils/array.h"

#include "clauses/operand.h"

#define MAX_LIST 2000
#define MAX_LIST_OF_OTHER_TESTS 16 /* than equality, as each may look at every label */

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

bool
is_list_test(const Translator *translator, Node *node)
{
	return IsA(node, ScalarArrayOpExpr);
}

/* ANY is true, and ALL false, if one element makes it so.  The opposite takes all, and no NULL. */
Region *
translate_list_test(Translator *translator, Node *node, bool want)
{
	const ScalarArrayOpExpr *list = (ScalarArrayOpExpr *) node;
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
