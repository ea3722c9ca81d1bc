/*
 * range_property.c
 *		isempty(), lower_inf() and upper_inf() of a covered range.
 */
#include "clauses/translate.h"

#include "utils/fmgroids.h"

#include "catalog/range_keys.h"
#include "clauses/operand.h"

bool
is_range_property(const Translator *translator, Node *node)
{
	Oid function = function_called(node);

	return function == F_ISEMPTY_ANYRANGE || function == F_LOWER_INF_ANYRANGE ||
		   function == F_UPPER_INF_ANYRANGE;
}

Region *
translate_range_property(Translator *translator, Node *node, bool want)
{
	Oid function = function_called(node);
	Node *range = linitial(((FuncExpr *) node)->args);
	int start = first_part_of(translator, range, PART_RANGE_START);
	Key key = function == F_ISEMPTY_ANYRANGE ? RANGE_END_OF_EMPTY : RANGE_UNBOUNDED;
	Region *region;

	if (start < 0)
		return decline_operand(translator, range);
	region =
		region_of(function == F_LOWER_INF_ANYRANGE ? start : start + 1, keyset_range(key, key));
	if (want)
		return region;
	return region_not(region_or(
		region, region_of(start + 1, keyset_range(RANGE_END_OF_NULL, RANGE_END_OF_NULL))));
}
