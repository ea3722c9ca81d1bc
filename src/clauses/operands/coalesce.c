/*
 * coalesce.c
 *		The first of some operands that is not NULL, as in "coalesce(ends, 'infinity')".
 */
#include "clauses/operand.h"

bool
is_coalesce(const Translator *translator, Node *operand)
{
	return IsA(operand, CoalesceExpr);
}

/* From the last argument back: each counts where it is not NULL, and the rest where it is. */
Region *
restrict_coalesce(Translator *translator, Node *operand, KeySet set)
{
	List *arguments = ((CoalesceExpr *) operand)->args;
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
