/*
 * cast.c
 *		A cast that keeps the order, such as "created_at::date".
 */
#include "clauses/operand.h"

#include "clauses/casts.h"

bool
is_cast(const Translator *translator, Node *operand)
{
	return cast_argument(operand) != NULL;
}

Region *
restrict_cast(Translator *translator, Node *operand, KeySet set)
{
	Node *argument = cast_argument(operand);
	KeyType from = type_of(argument);

	set = keys_before_cast(from, type_of(operand), set);
	if (from.scale == SCALE_REAL)
		set = trim_to_knots(translator, column_of(translator, argument), set);
	return restrict_operand(translator, argument, set);
}
