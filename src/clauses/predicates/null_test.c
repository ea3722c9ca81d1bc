/*
 * null_test.c
 *		IS NULL and IS NOT NULL.
 */
#include "clauses/translate.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"

#include "catalog/range_keys.h"
#include "clauses/operand.h"

bool
is_null_test(const Translator *translator, Node *node)
{
	return IsA(node, NullTest);
}

Region *
translate_null_test(Translator *translator, Node *node, bool want)
{
	const NullTest *test = (NullTest *) node;
	bool null = (test->nulltesttype == IS_NULL) == want;
	int start = first_part_of(translator, (Node *) test->arg, PART_RANGE_START);
	int x = first_part_of(translator, (Node *) test->arg, PART_POINT_X);

	if (x < 0)
		x = first_part_of(translator, (Node *) test->arg, PART_SHAPE_X);
	if (start >= 0)
	{
		KeySet ends = keyset_range(RANGE_END_OF_NULL, RANGE_END_OF_NULL);

		return region_of(start + 1, null ? ends : keyset_complement(ends));
	}
	if (x >= 0)
		return region_of(x, null ? keyset_null : keyset_not_null);
	if (exprType((Node *) test->arg) == BOOLOID)
		return translate_truth_test(
			translator, (Node *) &(BooleanTest){.arg = test->arg, .booltesttype = IS_UNKNOWN},
			null);
	return restrict_operand(translator, (Node *) test->arg, null ? keyset_null : keyset_not_null);
}
