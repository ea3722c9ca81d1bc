/*
 * day_difference.c
 *		How many midnights lie between two timestamps, as in "paid::date - ordered::date".
 *
 * That depends on the length between them and on the first one's time of day: a stay of 30 hours
 * spans two midnights if it starts at 20:00, and one if it starts at noon.  No box follows the time
 * of day.  So the knots of the first column, which are values that it has, serve as a sample of its
 * times of day.  They tell what share of the rows spans some midnights or more, and the limit is
 *put at the length that the same share reaches.
 */
#include "clauses/operands/day_difference.h"

#include "datatype/timestamp.h"

#include "clauses/time_zones.h"

#define MAX_TIMES_OF_DAY 512
#define MAX_RANGES_OF_DAYS 8

/* No length may fit, as when all rows have the same.  This is how far the nearest may be off. */
#define TOLERATED_RATIO 1.3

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

static KeySet
lengths_reaching(const void *context, Key midnights)
{
	const Stays *stays = context;
	Key always =
		CLAMP(midnights, -TIMESTAMP_END_JULIAN / 2, TIMESTAMP_END_JULIAN / 2) * USECS_PER_DAY;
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
	if (stays.lengths == NULL || stays.ntimes == 0)
		return decline(translator, "its columns are not a start and end pair of the statistic");
	if (days.n > MAX_RANGES_OF_DAYS)
		return decline(translator, reason_too_large);
	lengths = preimage(days, lengths_reaching, &stays);
	if (no_length_fits)
		return decline(
			translator,
			"the result depends on the time of day, which the statistic does not follow");
	return region_of_difference(spectrum, &translator->links, link, lengths);
}
