/*
 * distinct_test.c
 *		IS DISTINCT FROM.
 */
#include "clauses/predicates/comparison.h"

#include "clauses/operand.h"

bool
is_distinct_test(const Translator *translator, Node *node)
{
	return IsA(node, DistinctExpr);
}

Region *
translate_distinct_test(Translator *translator, Node *node, bool want)
{
	const DistinctExpr *clause = (DistinctExpr *) node;
	Test test = {operator_kind(clause->opno), clause->opno, clause->inputcollid};
	Region *same =
		region_join(translate_test(translator, test, clause->args, true),
					region_and(restrict_operand(translator, linitial(clause->args), keyset_null),
							   restrict_operand(translator, lsecond(clause->args), keyset_null)));

	return want ? region_not(same) : same;
}
