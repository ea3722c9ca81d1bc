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

	return restrict_operand(translator, argument,
							keys_before_cast(type_of(argument).scale, type_of(operand).scale, set));
}
