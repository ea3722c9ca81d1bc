/*
 * day_difference.c
 *		How many midnights lie between two timestamps, as in "paid::date - ordered::date".
 *
 * That depends on the length between them and on the first one's time of day: a stay of 30 hours
 * spans two midnights if it starts at 20:00, and one if it starts at noon.  No box follows the time
 * of day.  So the knots of the first column, which are values that it has, serve as a sample of its
 * times of day.  They tell what share of the rows spans some midnights or more, and the limit is
 * put at the length that the same share reaches.  If there is no such length, as when all stays are
 * of 30 hours, the result is a share of the rows whose length could give it.
 */
#include "clauses/operands/day_difference.h"

#include "datatype/timestamp.h"

#include "clauses/time_zones.h"

#define MAX_TIMES_OF_DAY 512
#define MAX_RANGES_OF_DAYS 8
#define MANY_DAYS 8

/* No length may fit, as when all rows have the same.  This is how far the nearest may be off. */
#define TOLERATED_RATIO 1.3

static const char reason_time_of_day[] =
	"the result depends on the time of day, which the statistic does not follow";

typedef struct Stays
{
	const Axis *lengths;
	int ntimes;
	int64 times[MAX_TIMES_OF_DAY]; /* at which they start */
	bool *no_length_fits;
} Stays;

static void
sample_times_of_day(const Axis *starts, Scale scale, Stays *stays)
{
	int count = Min(starts->nknots, MAX_TIMES_OF_DAY);

	for (int i = 0; i < count; i++)
	{
		Key start = starts->keys[i * starts->nknots / count];

		if (!key_is_finite(start))
			continue;
		if (scale == SCALE_TIMESTAMPTZ)
			start = local_time_of(&session_zone, start);
		stays->times[stays->ntimes++] = (start % USECS_PER_DAY + USECS_PER_DAY) % USECS_PER_DAY;
	}
}

/* The width that finite lengths from some length on have on their axis. */
static double
width_from(const Stays *stays, Key length)
{
	KeyRange range = {length, KEY_POS_INF - 1};
	Spans spans = axis_spans(stays->lengths, (KeySet){1, &range});

	pfree(spans.spans);
	return spans.width;
}

static bool
is_close(double a, double b, double whole)
{
	return fabs(a - b) <= (TOLERATED_RATIO - 1) * Min(Min(a, b), whole - Max(a, b)) + 1;
}

static Key
length_of_days(Key days)
{
	return CLAMP(days, -TIMESTAMP_END_JULIAN / 2, TIMESTAMP_END_JULIAN / 2) * USECS_PER_DAY;
}

static KeySet
lengths_reaching(const void *context, Key midnights)
{
	const Stays *stays = context;
	Key always = length_of_days(midnights);
	Key lo = always - USECS_PER_DAY + 1;
	Key hi = always;
	double expected = 0;

	for (int i = 0; i < stays->ntimes; i++)
		expected += width_from(stays, always - stays->times[i]) / stays->ntimes;

	/* Finds the least length that no more than the expected rows reach, or the one before it. */
	while (lo < hi)
	{
		Key middle = lo + (hi - lo) / 2;

		if (width_from(stays, middle) <= expected)
			hi = middle;
		else
			lo = middle + 1;
	}
	if (width_from(stays, lo - 1) - expected < expected - width_from(stays, lo))
		lo--;
	if (!is_close(width_from(stays, lo), expected, width_from(stays, KEY_NEG_INF + 1)))
		*stays->no_length_fits = true;
	return keys_from(lo);
}

static KeySet
lengths_reaching_from(const void *time_of_day, Key midnights)
{
	return keys_from(length_of_days(midnights) - *(const int64 *) time_of_day);
}

/*
 * The lengths that span one of some numbers of midnights, if they start at the given time
 * of day.
 */
static KeySet
lengths_spanning(KeySet days, int64 time_of_day)
{
	return preimage(days, lengths_reaching_from, &time_of_day);
}

/* For lengths that are too few and far between for a limit on them to stand for the days. */
static Region *
share_of_lengths(Translator *translator, Link link, const Stays *stays, KeySet days)
{
	KeySet possible = keyset_empty;
	double expected = 0;
	double width;

	for (int i = 0; i < stays->ntimes; i++)
	{
		KeySet lengths = lengths_spanning(days, stays->times[i]);

		possible = keyset_union(possible, lengths);
		expected += axis_spans(stays->lengths, lengths).width / stays->ntimes;
	}
	width = axis_spans(stays->lengths, possible).width;
	return share_of_region(
		translator,
		region_of_difference(translator->current.spectrum, &translator->links, link, possible),
		expected < width ? expected / width : 1);
}

/* Whether the middle half of the knots is. */
static bool
is_spread_over_days(const Axis *axis)
{
	int quarter = axis->nknots / 4;

	return quarter > 0 &&
		   key_distance(axis->kind, axis->keys[quarter], axis->keys[axis->nknots - 1 - quarter]) >=
			   (double) MANY_DAYS * USECS_PER_DAY;
}

/*
 * Columns that are no pair have no axis of lengths.  But their lengths are about as widely spread
 * as their values, and if that is over many days, every row may be taken to start at the mean time.
 */
static Region *
restrict_unpaired(Translator *translator, Link link, const Stays *stays, KeySet days)
{
	const Spectrum *spectrum = translator->current.spectrum;
	int64 sum = 0;

	if (!is_spread_over_days(&spectrum->axes[link.start]) &&
		!is_spread_over_days(&spectrum->axes[link.end]))
		return decline(translator, reason_time_of_day);
	for (int i = 0; i < stays->ntimes; i++)
		sum += stays->times[i];
	return region_of_difference(spectrum, &translator->links, link,
								lengths_spanning(days, sum / stays->ntimes));
}

/* The rows on which the date of the link's end less that of its start is one of some days. */
Region *
restrict_day_difference(Translator *translator, Link link, KeySet days)
{
	const Spectrum *spectrum = translator->current.spectrum;
	bool no_length_fits = false;
	Stays stays = {.no_length_fits = &no_length_fits};
	KeySet lengths;

	for (int p = 0; p < spectrum->npairs; p++)
	{
		Link pair = spectrum->pairs[p].link;

		if (pair.start == link.end && pair.end == link.start)
			return restrict_day_difference(translator, pair, keyset_negate(days));
		if (pair.start == link.start && pair.end == link.end)
			stays.lengths = &spectrum->axes[spectrum->ncolumns + p];
	}
	sample_times_of_day(&spectrum->axes[link.start],
						translator->current.definition->columns[link.start].type.scale, &stays);
	if (stays.ntimes == 0)
		return decline(translator, reason_time_of_day);
	if (days.n > MAX_RANGES_OF_DAYS)
		return decline(translator, reason_too_large);
	if (stays.lengths == NULL)
		return restrict_unpaired(translator, link, &stays, days);
	lengths = preimage(days, lengths_reaching, &stays);
	if (no_length_fits)
		return share_of_lengths(translator, link, &stays, days);
	return region_of_difference(spectrum, &translator->links, link, lengths);
}
