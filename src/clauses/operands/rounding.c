/*
 * rounding.c
 *		A cast to fewer digits, such as "price::numeric(8, 2)" or "created_at::timestamp(0)".
 */
#include "clauses/operand.h"

#include <float.h>

#include "datatype/timestamp.h"
#include "nodes/nodeFuncs.h"

#include "clauses/decimals.h"
#include "clauses/preimage.h"

static Key
round_numeric(const void *scale, Key key)
{
	int places = *(const int *) scale;
	double power = pow(10, abs(places));
	double value = key_to_double(KEYS_REAL, key);
	double steps = places >= 0 ? value * power : value / power;

	/* As doubles, 2.675 * 100 falls just short of the 267.5 that must round up. */
	steps = round(round_to_digits(steps, DBL_DIG, steps));
	return key_from_real(places >= 0 ? steps / power : steps * power);
}

/* Half a step rounds away from zero. */
static KeySet
times_reaching(const void *microseconds, Key bound)
{
	int64 step = *(const int64 *) microseconds;
	Key rounded = next_multiple(bound, step, 0);

	return keys_from(key_shift(KEYS_INTEGER, rounded, -step / 2 + (rounded <= 0)));
}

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
	int32 typmod = exprTypmod(operand);
	int scale = places_of_typmod(typmod);

	if (type_of(operand).scale == SCALE_REAL && abs(scale) <= DBL_DIG)
		set = preimage_by_search(set, round_numeric, &scale);
	else if (type_of(operand).scale != SCALE_REAL && typmod >= 0 &&
			 typmod < MAX_TIMESTAMP_PRECISION)
		set = preimage(set, times_reaching,
					   &(int64){llround(pow(10, MAX_TIMESTAMP_PRECISION - typmod))});
	else if (type_of(operand).scale == SCALE_REAL && scale < 0)
		return decline(translator, reason_operator);
	return restrict_operand(translator, linitial(((FuncExpr *) operand)->args), set);
}
