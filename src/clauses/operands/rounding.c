/*
 * rounding.c
 *		A cast to fewer digits, such as "price::numeric(8, 2)" or "created_at::timestamp(0)".
 */
#include "clauses/operand.h"

#include "nodes/nodeFuncs.h"

#include "clauses/casts.h"

bool
is_rounding(const Translator *translator, Node *operand)
{
	return IsA(operand, FuncExpr) && exprIsLengthCoercion(operand, NULL) &&
		   type_of(linitial(((FuncExpr *) operand)->args)).base == type_of(operand).base &&
		   type_of(operand).scale <= SCALE_TIME;
}

Region *
restrict_rounding(Translator *translator, Node *operand, KeySet set)
{
	return restrict_operand(translator, linitial(((FuncExpr *) operand)->args),
							keys_before_rounding(type_of(operand).scale, exprTypmod(operand), set));
}
