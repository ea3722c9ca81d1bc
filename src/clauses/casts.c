/*
 * casts.c
 *		Casts between numbers, and between dates and timestamps.
 */
#include "clauses/casts.h"

#include <float.h>

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_cast.h"
#include "catalog/pg_type.h"
#include "common/int.h"
#include "datatype/timestamp.h"
#include "utils/syscache.h"

#include "clauses/decimals.h"
#include "clauses/time_zones.h"

typedef struct Cast
{
	KeyType from;
	KeyType to;
} Cast;

static bool
is_number(Scale scale)
{
	return scale == SCALE_INTEGER || scale == SCALE_REAL;
}

/* A cast from inet to cidr is not among these, as it clears the host's bits. */
static bool
can_be_undone(KeyType from, KeyType to)
{
	return (is_number(from.scale) && is_number(to.scale)) ||
		   (is_moment(from.scale) && is_moment(to.scale)) ||
		   (from.scale == SCALE_BOOLEAN && to.scale == SCALE_INTEGER) ||
		   (from.base == BPCHAROID && to.scale == SCALE_TEXT);
}

/* The argument of a built-in cast that keys_before_cast() can undo, or NULL. */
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
	return is_cast && can_be_undone(type_of(argument), type_of(node)) ? argument : NULL;
}

/* Whether it keeps different values apart, and their distances.  A bigint fits a double only
 * mostly. */
bool
cast_is_lossless(KeyType from, KeyType to)
{
	return from.scale <= to.scale && to.base != FLOAT4OID &&
		   !(from.base == FLOAT4OID && to.base == NUMERICOID);
}

int
column_under_casts(const Translator *translator, Node *node)
{
	while (node && column_of(translator, node) < 0)
		node = cast_argument(strip_relabeling(node));
	return node ? column_of(translator, node) : -1;
}

/* Rounds as PostgreSQL does: a numeric's half away from zero, and a float's to the even side. */
Key
cast_number(KeyType from, KeyType to, Key key)
{
	double value = key_to_double(scale_kind(from.scale), key);

	if (to.scale == SCALE_INTEGER)
		return key_round(KEYS_INTEGER, from.base == NUMERICOID ? round(value) : rint(value));
	if (to.base == FLOAT4OID)
		return key_from_real((float) value);
	if (to.base == NUMERICOID && from.scale == SCALE_REAL)
		value = round_to_digits(value, from.base == FLOAT4OID ? FLT_DIG : DBL_DIG, value);
	return key_from_real(value);
}

static Key
apply_cast(const void *cast, Key key)
{
	return cast_number(((const Cast *) cast)->from, ((const Cast *) cast)->to, key);
}

static KeySet
integers_reaching(const void *cast, Key bound)
{
	return keys_from(key_round(KEYS_INTEGER, ceil(key_to_double(KEYS_REAL, bound))));
}

static bool
has_only_small_bounds(KeySet set)
{
	for (int i = 0; i < set.n; i++)
		if (is_beyond_decimals(set.ranges[i].lo) || is_beyond_decimals(set.ranges[i].hi))
			return false;
	return true;
}

static KeySet
numbers_before_cast(KeyType from, KeyType to, KeySet set)
{
	if (from.scale == to.scale && (to.scale == SCALE_INTEGER || to.base == FLOAT8OID))
		return set;
	if (from.scale == SCALE_INTEGER && to.base != FLOAT4OID && has_only_small_bounds(set))
		return preimage(set, integers_reaching, NULL);
	return preimage_by_search(set, apply_cast, &(Cast){from, to});
}

static Key
start_of_day(Key day)
{
	Key start;

	if (!key_is_finite(day) || pg_mul_s64_overflow(day, USECS_PER_DAY, &start))
		return day > 0 ? KEY_POS_INF : KEY_NEG_INF;
	return key_from_integer(start);
}

/* From a date to a timestamp, or from either to a timestamptz in the connection's zone. */
Key
promote_moment(Scale from, Scale to, Key key)
{
	if (from == SCALE_DATE && to != SCALE_DATE)
		key = start_of_day(key);
	return to == SCALE_TIMESTAMPTZ && from != to ? instant_of(&session_zone, key) : key;
}

static KeySet
timestamps_reaching_day(const void *unused, Key day)
{
	return keys_from(start_of_day(day));
}

static KeySet
days_reaching_timestamp(const void *unused, Key timestamp)
{
	return keys_from(timestamp / USECS_PER_DAY + (timestamp % USECS_PER_DAY > 0));
}

/* Each of these casts goes by way of a timestamp. */
static KeySet
moments_before_cast(Scale from, Scale to, KeySet set)
{
	if (to == SCALE_DATE)
		set = preimage(set, timestamps_reaching_day, NULL);
	else if (to == SCALE_TIMESTAMPTZ)
		set = local_times_at_instants(&session_zone, set);
	if (from == SCALE_DATE)
		return preimage(set, days_reaching_timestamp, NULL);
	return from == SCALE_TIMESTAMPTZ ? instants_at_local_times(&session_zone, set) : set;
}

/* The keys of one type whose cast to another is in the set. */
KeySet
keys_before_cast(KeyType from, KeyType to, KeySet set)
{
	if (from.base == to.base)
		return set;
	if (is_number(from.scale))
		return numbers_before_cast(from, to, set);
	return is_moment(from.scale) ? moments_before_cast(from.scale, to.scale, set) : set;
}
