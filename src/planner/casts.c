/*
 * casts.c
 *		Casts that keep the order: from the keys that a cast gives to those that it is given.
 */
#include "planner/translate.h"

#include "catalog/pg_type.h"
#include "common/int.h"
#include "utils/timestamp.h"

static bool
is_number(Scale scale)
{
	return scale == SCALE_INTEGER || scale == SCALE_REAL;
}

static bool
is_moment(Scale scale)
{
	return scale >= SCALE_DATE && scale <= SCALE_TIMESTAMPTZ;
}

/* Between float4 and numeric, and from float8 to float4, the digits change. */
bool
cast_keeps_order(KeyType from, KeyType to)
{
	if (from.scale == SCALE_REAL && to.scale == SCALE_REAL)
		return from.base == to.base || to.base == FLOAT8OID ||
			   (from.base == FLOAT8OID && to.base == NUMERICOID);
	return (from.scale == to.scale && from.scale != SCALE_NONE) ||
		   (is_number(from.scale) && is_number(to.scale)) ||
		   (is_moment(from.scale) && is_moment(to.scale));
}

static Key
first_timestamp(Scale to, Key bound)
{
	struct pg_tm fields;
	fsec_t fraction;
	int west;

	if (to == SCALE_DATE)
		return pg_mul_s64_overflow(bound, USECS_PER_DAY, &bound) ? KEY_POS_INF
																 : key_from_integer(bound);
	if (to == SCALE_TIMESTAMP || !IS_VALID_TIMESTAMP(bound) ||
		timestamp2tm(bound, &west, &fields, &fraction, NULL, NULL) != 0)
		return bound;
	return bound - west * USECS_PER_SEC;
}

static Key
first_reaching_timestamp(Scale from, Key bound)
{
	int overflow;
	Key moment;

	if (from == SCALE_DATE)
		return bound / USECS_PER_DAY + (bound % USECS_PER_DAY > 0);
	if (from == SCALE_TIMESTAMP || !IS_VALID_TIMESTAMP(bound))
		return bound;
	moment = timestamp2timestamptz_opt_overflow(bound, &overflow);
	return overflow ? bound : moment;
}

/* The least key on one scale whose cast to another is at least the bound. */
Key
first_key_cast_to(Scale from, Scale to, Key bound)
{
	if (from == to || !key_is_finite(bound) || bound == KEY_NEG_INF + 1)
		return bound;
	if (from == SCALE_INTEGER)
		return key_round(KEYS_INTEGER, ceil(key_to_double(KEYS_REAL, bound)));
	if (from == SCALE_REAL)
		return key_from_real((double) bound - 0.5);
	bound = first_timestamp(to, bound);
	return key_is_finite(bound) ? first_reaching_timestamp(from, bound) : bound;
}

KeySet
keys_before_cast(Scale from, Scale to, KeySet set)
{
	KeyRange *ranges;

	if (from == to)
		return set;
	ranges = palloc(set.n * sizeof(KeyRange));
	for (int i = 0; i < set.n; i++)
	{
		Key hi = set.ranges[i].hi;
		Key beyond = hi < KEY_POS_INF ? first_key_cast_to(from, to, hi + 1) : KEY_NEG_INF;

		ranges[i].lo = first_key_cast_to(from, to, set.ranges[i].lo);
		ranges[i].hi = hi >= KEY_POS_INF ? hi : beyond - (beyond > KEY_NEG_INF);
	}
	return keyset_from_ranges(ranges, set.n);
}
