/*
 * casts.c
 *		Casts and other maps that keep the order: from the keys they give to those they are given.
 */
#include "clauses/casts.h"

#include <float.h>

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_cast.h"
#include "catalog/pg_type.h"
#include "common/int.h"
#include "nodes/nodeFuncs.h"
#include "utils/datetime.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"

/* A map that keeps the order, and the least key that it takes to a finite bound or beyond. */
typedef struct Map
{
	Key (*first_reaching)(const struct Map *map, Key bound);
	Scale from;
	Scale to;
	double amount;
} Map;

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
		   (is_moment(from.scale) && is_moment(to.scale)) ||
		   (from.scale == SCALE_BOOLEAN && to.scale == SCALE_INTEGER);
}

KeyType
type_of(Node *node)
{
	return key_type(exprType(node));
}

/* The argument of a built-in cast that keeps the order, or NULL. */
Node *
cast_argument(Node *node)
{
	const FuncExpr *call = (FuncExpr *) node;
	Node *argument;
	HeapTuple cast;
	bool is_cast;

	if (!IsA(node, FuncExpr) || list_length(call->args) != 1 || call->funcid >= FirstGenbkiObjectId)
		return NULL;
	argument = linitial(call->args);
	cast = SearchSysCache2(CASTSOURCETARGET, ObjectIdGetDatum(type_of(argument).base),
						   ObjectIdGetDatum(call->funcresulttype));
	if (!HeapTupleIsValid(cast))
		return NULL;
	is_cast = ((Form_pg_cast) GETSTRUCT(cast))->castfunc == call->funcid;
	ReleaseSysCache(cast);
	return is_cast && cast_keeps_order(type_of(argument), type_of(node)) ? argument : NULL;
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
	if (from == to || from == SCALE_BOOLEAN || !key_is_finite(bound) || bound == KEY_NEG_INF + 1)
		return bound;
	if (from == SCALE_INTEGER)
		return key_round(KEYS_INTEGER, ceil(key_to_double(KEYS_REAL, bound)));
	if (from == SCALE_REAL)
		return key_from_real((double) bound - 0.5);
	bound = first_timestamp(to, bound);
	return key_is_finite(bound) ? first_reaching_timestamp(from, bound) : bound;
}

static Key
first_reaching(const Map *map, Key bound)
{
	return key_is_finite(bound) && bound > KEY_NEG_INF + 1 ? map->first_reaching(map, bound)
														   : bound;
}

static KeySet
keys_before(Map map, KeySet set)
{
	KeyRange *ranges = palloc(set.n * sizeof(KeyRange));

	for (int i = 0; i < set.n; i++)
	{
		Key hi = set.ranges[i].hi;
		Key beyond = hi < KEY_POS_INF ? first_reaching(&map, hi + 1) : KEY_NEG_INF;

		ranges[i].lo = first_reaching(&map, set.ranges[i].lo);
		ranges[i].hi = hi >= KEY_POS_INF ? hi : beyond - (beyond > KEY_NEG_INF);
	}
	return keyset_from_ranges(ranges, set.n);
}

static Key
first_cast(const Map *map, Key bound)
{
	return first_key_cast_to(map->from, map->to, bound);
}

KeySet
keys_before_cast(Scale from, Scale to, KeySet set)
{
	return from == to ? set : keys_before((Map){first_cast, from, to, 0}, set);
}

/* "amount" is the steps in a unit of the key's value. */
static Key
first_rounded(const Map *map, Key bound)
{
	KeyKind kind = scale_kind(map->from);
	double steps = rint(key_to_double(kind, bound) * map->amount);

	steps += key_round(kind, steps / map->amount) < bound;
	return key_round(kind, (steps - 0.5) / map->amount);
}

/*
 * For a cast that only applies a type modifier: the scale of a numeric, or the digits of a second.
 */
KeySet
keys_before_rounding(Scale scale, int32 typmod, KeySet set)
{
	int digits = scale == SCALE_REAL ? (((typmod - VARHDRSZ) & 0x7FF) ^ 0x400) - 0x400
									 : typmod - MAX_TIMESTAMP_PRECISION;

	if (scale == SCALE_REAL ? abs(digits) > DBL_DIG : digits >= 0)
		return set;
	return keys_before((Map){first_rounded, scale, scale, pow(10, digits)}, set);
}

/* A day that the earlier month lacks is reached from the start of the next. */
static Key
first_months_later(const Map *map, Key bound)
{
	struct pg_tm fields;
	fsec_t fraction;
	int64 month;
	Timestamp earlier;

	if (!IS_VALID_TIMESTAMP(bound) ||
		timestamp2tm(bound, NULL, &fields, &fraction, NULL, NULL) != 0)
		return bound;
	month = (int64) fields.tm_year * MONTHS_PER_YEAR + fields.tm_mon - 1 - (int64) map->amount;
	if (month < 0 || month > (int64) 290000 * MONTHS_PER_YEAR)
		return month < 0 ? KEY_NEG_INF + 1 : KEY_POS_INF;
	fields.tm_year = (int) (month / MONTHS_PER_YEAR);
	fields.tm_mon = (int) (month % MONTHS_PER_YEAR) + 1;
	fields.tm_mday = Min(fields.tm_mday, day_tab[isleap(fields.tm_year)][fields.tm_mon - 1] + 1);
	return tm2timestamp(&fields, fraction, NULL, &earlier) == 0 ? earlier : bound;
}

/* The timestamps that are in the set some months later, by the calendar of UTC. */
KeySet
keys_before_months(int months, KeySet set)
{
	return months == 0
			   ? set
			   : keys_before((Map){.first_reaching = first_months_later, .amount = months}, set);
}

int
column_under_casts(const Translator *translator, Node *node)
{
	while (node && column_of(translator, node) < 0)
		node = cast_argument(strip_relabeling(node));
	return node ? column_of(translator, node) : -1;
}
