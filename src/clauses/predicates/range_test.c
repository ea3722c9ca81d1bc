/*
 * range_test.c
 *		A range tested against a constant with @>, <@, &&, << or >>, or a value in a constant range.
 *
 * Keys are integers, so any range can be given the form "[start, end)" by moving its other bounds
 * up by one.  Each test is then a limit on the start and a limit on the end.
 */
#include "clauses/translate.h"

#include "catalog/pg_type.h"
#include "utils/rangetypes.h"
#include "utils/typcache.h"

#include "catalog/range_keys.h"
#include "clauses/constants.h"
#include "clauses/decimals.h"
#include "clauses/doubt.h"
#include "clauses/operand.h"
#include "clauses/period.h"
#include "clauses/predicates/shared_keys.h"

static const char reason_long_bound[] = "its bound has more digits than the statistic keeps";

typedef struct Limits
{
	KeySet starts;
	KeySet ends;
} Limits;

/* The keys that are below a bound, once moved up by 0 or 1. */
static KeySet
below(Key bound, int moved)
{
	return bound <= KEY_NEG_INF + moved ? keyset_empty
										: keyset_range(KEY_NEG_INF, bound - 1 - moved);
}

static KeySet
not_below(Key bound, int moved)
{
	return keyset_subtract(keyset_not_null, below(bound, moved));
}

static KeySet
or_unbounded(KeySet set)
{
	return keyset_union(set, keyset_null);
}

/*
 * For a constant range and a row's that are not empty.  RANGE_UNBOUNDED is above every
 * other key.
 */
static Limits
limits_of_test(OperatorKind kind, const Period *period, RangeKeys range)
{
	int start_moved = period->open_start;
	int end_moved = !period->open_end;
	bool has_start = range.start != RANGE_UNBOUNDED;
	Key after_start = has_start ? range.start + 1 : KEY_NEG_INF;

	switch (kind)
	{
		case OP_CONTAINS:
			return (Limits){or_unbounded(below(after_start, start_moved)),
							or_unbounded(not_below(range.end, end_moved))};
		case OP_CONTAINED:
			return (Limits){has_start ? not_below(range.start, start_moved) : keyset_all,
							range.end != RANGE_UNBOUNDED ? below(range.end + 1, end_moved)
														 : keyset_all};
		case OP_OVERLAPS:
			return (Limits){or_unbounded(below(range.end, start_moved)),
							or_unbounded(not_below(after_start, end_moved))};
		case OP_LEFT:
			return (Limits){keyset_all, below(after_start, end_moved)};
		default:
			return (Limits){not_below(range.end, start_moved), keyset_all};
	}
}

static Region *
one_key(int column, Key key)
{
	return region_of(column, keyset_range(key, key));
}

static Region *
not_null(const Period *period)
{
	return period->start ? region_constant(true)
						 : region_not(one_key(period->end_column, RANGE_END_OF_NULL));
}

/* For a constructor, the rows whose range is empty are known only if a pair's axis tells. */
static Region *
empty_ranges(const Translator *translator, const Period *period)
{
	const Spectrum *spectrum = translator->current.spectrum;

	if (period->start == NULL)
		return one_key(period->end_column, RANGE_END_OF_EMPTY);
	for (int p = 0; p < spectrum->npairs; p++)
		if (spectrum->pairs[p].link.start == period->start_column &&
			spectrum->pairs[p].link.end == period->end_column)
			return region_of(spectrum->ncolumns + p,
							 keyset_range(0, period->open_start + period->open_end - 1));
	return region_constant(false);
}

/* For a covered range, this leaves out the rows on which it is empty or NULL. */
static Region *
within_limits(Translator *translator, const Period *period, Limits limits)
{
	KeySet starts = or_unbounded(keyset_range(KEY_NEG_INF, KEY_POS_INF));
	KeySet ends = or_unbounded(keyset_range(KEY_NEG_INF + 1, KEY_POS_INF));

	if (period->start)
		return region_and(restrict_operand(translator, period->start, limits.starts),
						  restrict_operand(translator, period->end, limits.ends));
	return region_and(region_of(period->start_column, keyset_intersect(limits.starts, starts)),
					  region_of(period->end_column, keyset_intersect(limits.ends, ends)));
}

static Region *
test_against_empty(Translator *translator, OperatorKind kind, const Period *period)
{
	Region *none = within_limits(translator, period, (Limits){keyset_empty, keyset_empty});

	if (kind == OP_CONTAINS)
		return region_join(none, not_null(period));
	if (kind == OP_CONTAINED && period->start)
		return decline(translator, reason_operator);
	return kind == OP_CONTAINED ? empty_ranges(translator, period) : none;
}

static Region *
test_period(Translator *translator, OperatorKind kind, const Period *period, RangeKeys range)
{
	Region *region;

	if (range.end == RANGE_END_OF_EMPTY)
		return test_against_empty(translator, kind, period);
	region = within_limits(translator, period, limits_of_test(kind, period, range));
	if (kind == OP_CONTAINED)
		return region_or(region, empty_ranges(translator, period));
	if (kind == OP_CONTAINS || period->start == NULL)
		return region;
	return region_and(region, region_not(empty_ranges(translator, period)));
}

/* A covered range is stored as if it included a start of -infinity, and left out an end of
 * infinity. */
static Region *
check_infinities(Translator *translator, Region *region, OperatorKind kind, const Period *period,
				 RangeKeys range)
{
	Region *rows = region_constant(false);

	if (period->start || range.end == RANGE_END_OF_EMPTY)
		return region;
	if (range.start == KEY_POS_INF || (kind == OP_CONTAINS && range.end == KEY_POS_INF + 1))
		rows = one_key(period->end_column, KEY_POS_INF);
	if (kind == OP_CONTAINED && range.start == KEY_NEG_INF + 1)
		rows = one_key(period->start_column, KEY_NEG_INF);
	return unless_in_doubt(
		translator, region,
		(Doubt){rows, 1, 1,
				"the statistic does not know whether ranges include an infinite bound"});
}

static KeySet
values_within(RangeKeys range)
{
	if (range.end == RANGE_END_OF_EMPTY)
		return keyset_empty;
	return keyset_range(range.start == RANGE_UNBOUNDED ? KEY_NEG_INF : range.start, range.end - 1);
}

/* For a numeric of over 15 digits, its key and the next, to which a range's bound may be moved. */
static KeySet
keys_shared_with(Datum number)
{
	KeyType type = key_type(NUMERICOID);
	Key key = key_from_datum(type, number);

	return key_is_finite(key) && key_is_shared(type, number, key) ? keyset_range(key, key + 1)
																  : keyset_empty;
}

/* The keys whose values may be on either side of a constant's bounds.  Mostly there are none. */
static KeySet
undecided_near_bounds(const Const *constant)
{
	Oid type = key_type(constant->consttype).base;
	KeySet undecided = keyset_empty;
	RangeBound bounds[2];
	bool empty;

	if (constant->constisnull || type != NUMRANGEOID)
		return !constant->constisnull && type == NUMERICOID ? keys_shared_with(constant->constvalue)
															: keyset_empty;
	range_deserialize(lookup_type_cache(type, TYPECACHE_RANGE_INFO),
					  DatumGetRangeTypeP(constant->constvalue), &bounds[0], &bounds[1], &empty);
	for (int i = 0; i < 2 && !empty; i++)
		if (!bounds[i].infinite)
			undecided = keyset_union(undecided, keys_shared_with(bounds[i].val));
	return undecided;
}

static Region *
check_long_numerics(Translator *translator, Region *region, const Period *period, KeySet undecided)
{
	if (undecided.n == 0)
		return region;
	return unless_in_doubt(
		translator, region,
		(Doubt){region_or(within_limits(translator, period, (Limits){undecided, keyset_all}),
						  within_limits(translator, period, (Limits){keyset_all, undecided})),
				1, 1, reason_long_bound});
}

/* A constant range, or an element as the range of just that.  Returns false if it is neither. */
static bool
read_constant(Translator *translator, const Const *constant, RangeKeys *range)
{
	KeyType type = key_type(constant->consttype);
	Oid element_type = range_element_type(type.base);
	KeyType element = OidIsValid(element_type) ? key_type(element_type) : type;

	if (!scale_has_distance(element.scale))
		return false;
	if (constant->constisnull)
		return true;
	if (OidIsValid(element_type))
		*range = range_keys(element, constant->constvalue, true);
	else
		*range = (RangeKeys){constant_key(constant), Min(constant_key(constant), KEY_POS_INF) + 1};
	if (element.base == NUMERICOID &&
		(is_beyond_decimals(range->start) || is_beyond_decimals(range->end)))
		return decline(translator, reason_long_bound);
	return true;
}

bool
is_range_test(const Translator *translator, Node *node)
{
	OperatorKind kind = binary_operator_kind(node);

	return kind == OP_CONTAINS || kind == OP_CONTAINED || kind == OP_OVERLAPS || kind == OP_LEFT ||
		   kind == OP_RIGHT;
}

Region *
translate_range_test(Translator *translator, Node *node, bool want)
{
	Sides sides;
	RangeKeys range = {0};
	Period period;
	Region *region;

	if (!read_sides(translator, binary_operator_kind(node), ((OpExpr *) node)->args, &sides) ||
		!read_constant(translator, sides.constant, &range))
		return decline(translator, reason_operator);
	if (sides.kind == OP_CONTAINED && operand_type(translator, sides.operand).scale != SCALE_NONE)
	{
		KeySet set = keyset_empty;

		if (!sides.constant->constisnull)
			set = want ? values_within(range)
					   : keyset_subtract(keyset_not_null, values_within(range));
		return unless_undecided(translator, restrict_operand(translator, sides.operand, set),
								sides.operand, undecided_near_bounds(sides.constant));
	}
	if (!read_period(translator, sides.operand, &period))
		return decline_operand(translator, sides.operand);
	if (sides.constant->constisnull)
		return within_limits(translator, &period, (Limits){keyset_empty, keyset_empty});
	region = test_period(translator, sides.kind, &period, range);
	if (!want)
		region = region_and(region_not(region), not_null(&period));
	region =
		check_long_numerics(translator, region, &period, undecided_near_bounds(sides.constant));
	return check_infinities(translator, region, sides.kind, &period, range);
}
