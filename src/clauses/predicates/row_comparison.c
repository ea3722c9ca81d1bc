/*
 * row_comparison.c
 *		A comparison of rows, such as "(day, id) > ('2024-03-01', 17)".
 */
#include "clauses/predicates/comparison.h"

bool
is_row_comparison(const Translator *translator, Node *node)
{
	return IsA(node, RowCompareExpr);
}

/* The first pair that differs decides, and if none does the last. */
Region *
translate_row_comparison(Translator *translator, Node *node, bool want)
{
	const RowCompareExpr *clause = (RowCompareExpr *) node;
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
