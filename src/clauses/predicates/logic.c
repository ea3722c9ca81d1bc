/*
 * logic.c
 *		AND, OR and NOT, and IS [NOT] TRUE, FALSE and UNKNOWN.
 */
#include "clauses/translate.h"

bool
is_junction(const Translator *translator, Node *node)
{
	return IsA(node, BoolExpr);
}

Region *
translate_junction(Translator *translator, Node *node, bool want)
{
	const BoolExpr *junction = (BoolExpr *) node;
	bool all = (junction->boolop == AND_EXPR) == want;
	Region *region = region_constant(all);
	ListCell *cell;

	if (junction->boolop == NOT_EXPR)
		return translate_predicate(translator, linitial(junction->args), !want);
	if (list_length(junction->args) > translator->budget)
		return decline(translator, reason_too_large);
	foreach(cell, junction->args)
	{
		Region *part = translate_predicate(translator, lfirst(cell), want);

		if ((region = all ? region_and(region, part) : region_or(region, part)) == NULL)
			break;
	}
	return region;
}

bool
is_truth_test(const Translator *translator, Node *node)
{
	return IsA(node, BooleanTest);
}

Region *
translate_truth_test(Translator *translator, Node *node, bool want)
{
	const BooleanTest *test = (BooleanTest *) node;
	BoolTestType type = test->booltesttype;
	bool negated = type == IS_NOT_TRUE || type == IS_NOT_FALSE || type == IS_UNKNOWN;
	Region *region = region_constant(false);

	if (type != IS_FALSE && type != IS_NOT_FALSE)
		region = translate_predicate(translator, (Node *) test->arg, true);
	if (type != IS_TRUE && type != IS_NOT_TRUE)
		region = region_join(region, translate_predicate(translator, (Node *) test->arg, false));
	return negated == want ? region_not(region) : region;
}
