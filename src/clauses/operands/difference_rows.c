/*
 * difference_rows.c
 *		The rows on which two columns differ by one of some keys, unless too many are in doubt.
 *
 * The difference of two keys is not quite what PostgreSQL computes where floats round, where a time
 * of day wraps around, or where a month or a day is added, as those have no fixed length.
 */
#include "clauses/operands/difference_rows.h"

#include <float.h>

#include "catalog/pg_type.h"
#include "datatype/timestamp.h"
#include "pgtime.h"

#include "clauses/casts.h"
#include "clauses/decimals.h"
#include "clauses/doubt.h"
#include "clauses/preimage.h"

#define MONTH_SLACK (5 * USECS_PER_DAY / 2) /* February is that much shorter than the average */
#define OFFSET_CHANGES_PER_DAY (2 / DAYS_PER_YEAR)
#define KNOTS_LOOKED_AT 32

/* The keys within some distance of where a set begins or ends. */
static KeySet
keys_near_bounds(KeySet set, int64 distance)
{
	RangeList list = {0};

	for (int i = 0; i < 2 * set.n; i++)
	{
		Key bound = i % 2 ? set.ranges[i / 2].hi : set.ranges[i / 2].lo;

		if (key_is_finite(bound))
			range_list_add(&list, keyset_range(key_shift(KEYS_INTEGER, bound, -distance),
											   key_shift(KEYS_INTEGER, bound, distance)));
	}
	return keyset_from_ranges(list.ranges, list.n);
}

/*
 * The rows whose columns differ by one of a set, which is on the scale that they were cast to.  A
 * time zone moves both alike, so it is left out.
 */
static Region *
differing_by(Translator *translator, const Difference *difference, KeySet set)
{
	Link link = {difference->start.column, difference->end.column};

	if (difference->stored.scale == SCALE_DATE && difference->type.scale != SCALE_DATE)
		set = keys_before_cast(difference->stored, key_type(TIMESTAMPOID), set);
	else if (difference->stored.scale == SCALE_INTEGER)
		set = keys_before_cast(difference->stored, difference->type, set);
	return region_of_difference(translator->current.spectrum, &translator->links, link, set);
}

static Region *
check_calendar(Translator *translator, Region *region, const Difference *difference)
{
	double days = difference->start.local_days + difference->end.local_days;
	long offset;

	if (difference->start.has_months || difference->end.has_months)
		return unless_in_doubt(translator, region,
							   (Doubt){differing_by(translator, difference,
													keys_near_bounds(difference->set, MONTH_SLACK)),
									   0.5, 1, "a month has no fixed length"});
	if (days == 0 || pg_get_timezone_offset(session_timezone, &offset))
		return region;
	return unless_in_doubt(
		translator, region,
		(Doubt){differing_by(translator, difference,
							 keys_near_bounds(difference->set, USECS_PER_HOUR + 1)),
				Min(days * OFFSET_CHANGES_PER_DAY, 0.5), 1,
				"with daylight saving, a day has no fixed length"});
}

static Region *
check_midnight(Translator *translator, Region *region, const Term *term)
{
	KeySet same_day = keys_before_adding(term->amount, keyset_range(0, USECS_PER_DAY - 1));

	if (term->amount == 0)
		return region;
	return unless_in_doubt(
		translator, region,
		(Doubt){region_of(term->column, keyset_subtract(keyset_finite, same_day)), 1, 1,
				"the sum wraps around at midnight"});
}

/* Numerics that share a key seem equal.  Only the axis is asked, as most have none so large. */
static Region *
check_large_numerics(Translator *translator, Region *region, int column)
{
	const Axis *axis = &translator->current.spectrum->axes[column];
	KeySet large = keyset_subtract(keyset_finite, keyset_range(key_from_real(-FIRST_LONG_INTEGER),
															   key_from_real(FIRST_LONG_INTEGER)));

	if (axis_spans(axis, large).n == 0)
		return region;
	return unless_in_doubt(translator, region,
						   (Doubt){region_of(column, large), 1, 1,
								   "its values have more digits than the statistic keeps"});
}

/* Judged by some of its knots. */
static bool
has_only_whole_numbers(const Axis *axis)
{
	for (int k = 0; k < axis->nknots; k += 1 + axis->nknots / KNOTS_LOOKED_AT)
	{
		double value = key_to_double(axis->kind, axis->keys[k]);

		if (isfinite(value) && value != rint(value))
			return false;
	}
	return true;
}

/* The keys of the reals that are within some distance of where a set begins or ends. */
static KeySet
reals_near_bounds(KeySet set, double distance)
{
	KeySet near = keys_near_bounds(set, 1);
	RangeList list = {0};

	for (const KeyRange *range = near.ranges; range < near.ranges + near.n; range++)
		if (range->lo > 0 || range->hi < 0) /* which of two floats is greater is never in doubt */
			range_list_add(&list,
						   keyset_range(key_shift(KEYS_REAL, range->lo, key_from_real(-distance)),
										key_shift(KEYS_REAL, range->hi, key_from_real(distance))));
	return keyset_from_ranges(list.ranges, list.n);
}

/*
 * As floats, 0.3 - 0.2 is less than 0.1 and 0.4 - 0.3 is more.  The keys of a difference hide that
 * for doubles, and for reals keep digits that PostgreSQL rounds away.
 */
static Region *
check_float_rounding(Translator *translator, Region *region, const Difference *difference)
{
	const Axis *starts = &translator->current.spectrum->axes[difference->start.column];
	const Axis *ends = &translator->current.spectrum->axes[difference->end.column];
	double error = 0;

	if (has_only_whole_numbers(starts) && has_only_whole_numbers(ends))
		return region;
	if (difference->type.base == FLOAT4OID && axis_find_knot(ends, KEY_POS_INF - 1) >= 0)
		error = FLT_EPSILON *
				fabs(key_to_double(KEYS_REAL, ends->keys[axis_find_knot(ends, KEY_POS_INF - 1)]));
	return unless_in_doubt(
		translator, region,
		(Doubt){differing_by(translator, difference, reals_near_bounds(difference->set, error)), 1,
				1, "the result depends on how floats round"});
}

Region *
rows_of_difference(Translator *translator, const Difference *difference)
{
	Region *region = differing_by(translator, difference, difference->set);
	KeyType stored = difference->stored;

	if (stored.scale == SCALE_TIME)
		return check_midnight(translator, check_midnight(translator, region, &difference->start),
							  &difference->end);
	if (stored.base == NUMERICOID)
		region = check_large_numerics(translator, region, difference->start.column);
	if (stored.scale == SCALE_REAL && difference->type.base != NUMERICOID)
		return check_float_rounding(translator, region, difference);
	return check_calendar(translator, region, difference);
}
