/*
 * date_bin.c
 *		date_bin(), which cuts a timestamp to a whole number of strides from an origin.
 */
#include "clauses/operand.h"

#include "utils/fmgroids.h"
#include "utils/timestamp.h"

#include "clauses/constants.h"
#include "clauses/preimage.h"

/* With a longer stride, the arithmetic could overflow. */
#define MAX_STRIDE (PG_INT64_MAX / 4)

typedef struct Bins
{
	int64 stride;
	Key origin;
} Bins;

static KeySet
timestamps_reaching(const void *context, Key bound)
{
	const Bins *bins = context;

	return keys_from(next_multiple(bound, bins->stride, bins->origin));
}

bool
is_date_bin(const Translator *translator, Node *operand)
{
	return function_called(operand) == F_DATE_BIN_INTERVAL_TIMESTAMP_TIMESTAMP ||
		   function_called(operand) == F_DATE_BIN_INTERVAL_TIMESTAMPTZ_TIMESTAMPTZ;
}

Region *
restrict_date_bin(Translator *translator, Node *operand, KeySet set)
{
	List *arguments = ((FuncExpr *) operand)->args;
	const Const *stride = constant_of(translator, linitial(arguments));
	const Const *origin = constant_of(translator, lthird(arguments));
	Bins bins;

	if (stride == NULL || origin == NULL)
		return decline(translator, reason_operator);
	if (stride->constisnull || origin->constisnull)
		return restrict_always_null(translator, lsecond(arguments), set);
	bins = (Bins){constant_key(stride), constant_key(origin)};
	if (bins.stride <= 0 || bins.stride > MAX_STRIDE ||
		DatumGetIntervalP(stride->constvalue)->month != 0 || !key_is_finite(bins.origin))
		return decline(translator, "its stride or its origin is out of range");
	return restrict_operand(translator, lsecond(arguments),
							preimage(set, timestamps_reaching, &bins));
}
