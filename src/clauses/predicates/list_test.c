/*
 * list_test.c
 *		IN, NOT IN, and an operator with ANY or ALL.
 *
 * One element is enough to make ANY true or ALL false, and is then said to decide.  The opposite
 * result takes all the elements, and none of them may be NULL.
 */
#include "clauses/predicates/comparison.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

#include "clauses/operand.h"
#include "clauses/predicates/shared_keys.h"
#include "clauses/preimage.h"

#define MAX_LIST 2000
#define MAX_LIST_OF_OTHER_TESTS 16 /* than equality, as each may look at every label */

typedef struct Elements
{
	Oid type;
	int n;
	Datum *values;
	bool *nulls;
} Elements;

/* Returns false if there are too many.  An array that is NULL acts as one element that is. */
static bool
read_elements(const Const *constant, Elements *elements)
{
	ArrayType *array = constant->constisnull ? NULL : DatumGetArrayTypeP(constant->constvalue);
	ArrayIterator iterator;

	elements->type = array ? ARR_ELEMTYPE(array) : get_base_element_type(constant->consttype);
	elements->n = array ? ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)) : 1;
	if (elements->n > MAX_LIST)
		return false;
	elements->values = palloc0((elements->n + 1) * sizeof(Datum));
	elements->nulls = palloc(elements->n + 1);
	elements->nulls[0] = true;
	iterator = array ? array_create_iterator(array, 0, NULL) : NULL;
	for (int i = 0; iterator && i < elements->n; i++)
		array_iterate(iterator, &elements->values[i], &elements->nulls[i]);
	return true;
}

/*
 * For a range, a point or jsonb, which have no one key: the test of each element, with OR
 * or AND.
 */
static Region *
translate_one_by_one(Translator *translator, const ScalarArrayOpExpr *list,
					 const Elements *elements, bool want)
{
	List *tests = NIL;

	for (int i = 0; i < elements->n; i++)
	{
		Const *element = makeNullConst(elements->type, -1, InvalidOid);

		element->constvalue = elements->values[i];
		element->constisnull = elements->nulls[i];
		tests = lappend(tests, make_opclause(list->opno, BOOLOID, false, linitial(list->args),
											 (Expr *) element, InvalidOid, list->inputcollid));
	}
	return translate_predicate(
		translator, (Node *) makeBoolExpr(list->useOr ? OR_EXPR : AND_EXPR, tests, -1), want);
}

static Region *
translate_by_keys(Translator *translator, const ScalarArrayOpExpr *list, const Elements *elements,
				  bool want)
{
	Node *operand = linitial(list->args);
	Test test = {operator_kind(list->opno), list->opno, list->inputcollid};
	bool failing_decides = !list->useOr && !is_comparison(test.kind);
	Comparison comparison;
	RangeList deciding = {0};
	RangeList undecided = {0};
	bool has_null = false;
	KeySet set;

	/* ALL is false if ANY of the opposite comparison is true. */
	if (!list->useOr && !failing_decides)
		test.kind ^= OP_ANY_ORDER;
	if (elements->n > MAX_LIST_OF_OTHER_TESTS && test.kind != OP_EQUAL)
		return decline(translator, reason_too_large);
	if (!comparison_start(translator, operand, test, elements->type, &comparison))
		return decline(translator, reason_operator);
	for (int i = 0; i < elements->n; i++)
	{
		Verdict verdict;

		has_null |= elements->nulls[i];
		if (elements->nulls[i])
			continue;
		if (!compare_with(translator, &comparison, elements->values[i], &verdict))
			return decline(translator, reason_operator);
		range_list_add(&deciding, failing_decides
									  ? keyset_subtract(keyset_not_null, verdict.passing)
									  : verdict.passing);
		range_list_add(&undecided, verdict.undecided);
	}
	set = keyset_from_ranges(deciding.ranges, deciding.n);
	if (want != list->useOr)
		set = has_null ? keyset_empty : keyset_subtract(keyset_not_null, set);
	return unless_undecided(translator, restrict_operand(translator, operand, set), operand,
							keyset_from_ranges(undecided.ranges, undecided.n));
}

bool
is_list_test(const Translator *translator, Node *node)
{
	return IsA(node, ScalarArrayOpExpr);
}

Region *
translate_list_test(Translator *translator, Node *node, bool want)
{
	const ScalarArrayOpExpr *list = (ScalarArrayOpExpr *) node;
	const Const *array = constant_of(translator, lsecond(list->args));
	Elements elements;

	if (array == NULL)
		return decline(translator, reason_no_column);
	if (!read_elements(array, &elements))
		return decline(translator, reason_too_large);
	if (elements.n == 0)
		return region_constant(want != list->useOr);
	if (operand_type(translator, linitial(list->args)).scale == SCALE_NONE)
		return translate_one_by_one(translator, list, &elements, want);
	return translate_by_keys(translator, list, &elements, want);
}
