/*
 * range_keys.c
 *		The two keys of a range: its start and its end.
 */
#include "catalog/range_keys.h"

#include "catalog/pg_type.h"
#include "utils/rangetypes.h"
#include "utils/typcache.h"

/* InvalidOid unless the type is a built-in range.  Another range may have an order of its own. */
Oid
range_element_type(Oid type)
{
	switch (type)
	{
		case INT4RANGEOID:
			return INT4OID;
		case INT8RANGEOID:
			return INT8OID;
		case NUMRANGEOID:
			return NUMERICOID;
		case DATERANGEOID:
			return DATEOID;
		case TSRANGEOID:
			return TIMESTAMPOID;
		case TSTZRANGEOID:
			return TIMESTAMPTZOID;
		default:
			return InvalidOid;
	}
}

static Key
bound_key(KeyType element, const RangeBound *bound, bool move_infinities)
{
	Key key;

	if (bound->infinite)
		return RANGE_UNBOUNDED;
	key = key_from_datum(element, bound->val);
	key = Min(key, KEY_POS_INF); /* a numeric NaN */
	return key + (bound->inclusive != bound->lower && (key_is_finite(key) || move_infinities));
}

/*
 * For a range that is not NULL.  A constant is read with "move_infinities", which makes the keys
 * exact but is not how rows are stored.  May leave a detoasted copy in the current memory context.
 */
RangeKeys
range_keys(KeyType element, Datum range, bool move_infinities)
{
	RangeType *value = DatumGetRangeTypeP(range);
	RangeBound lower;
	RangeBound upper;
	bool empty;

	range_deserialize(lookup_type_cache(RangeTypeGetOid(value), TYPECACHE_RANGE_INFO), value,
					  &lower, &upper, &empty);
	if (empty)
		return (RangeKeys){RANGE_NO_START, RANGE_END_OF_EMPTY};
	return (RangeKeys){bound_key(element, &lower, move_infinities),
					   bound_key(element, &upper, move_infinities)};
}
