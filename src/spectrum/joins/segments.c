/*
 * segments.c
 *		Choosing the segments of a join key, and laying each table's axis over them.
 */
#include "spectrum/joins/segments.h"

/* Every message costs a little for each segment. */
#define MOST_VALUES 512
#define MOST_RANGES 256

/* A knot seen this seldom in a sample stands for rare values like it. */
#define CHANCE_WIDTH 2

/* With more rare values than this for each one seen, an axis cannot say that a value is absent. */
#define SURE_RARITY 1.01

#define INTERLEAVING 16

/* The work of making one layout. */
typedef struct Laying
{
	const Segments *segments;
	const Strips *strips;
	Layout *layout;
	int *bins;			  /* of each cell */
	int last_range_entry; /* the latest overlap with a range, or -1 */
} Laying;

/* The number of keys in an ascending array that are less than the given one. */
int
keys_count_below(const Key *keys, int n, Key key)
{
	int lo = 0;

	while (lo < n)
		if (keys[(lo + n) / 2] < key)
			lo = (lo + n) / 2 + 1;
		else
			n = (lo + n) / 2;
	return lo;
}

static int
sort_distinct(Key *keys, int n)
{
	int kept = 0;

	keys_sort(keys, n);
	for (int i = 0; i < n; i++)
		if (kept == 0 || keys[i] != keys[kept - 1])
			keys[kept++] = keys[i];
	return kept;
}

/* The width that a knot must exceed to be commoner than the axis's other values, chance aside. */
static double
common_width(const Strips *strips, int allowed)
{
	const Axis *axis = strips->axis;
	double values = axis->nknots + axis->rest_distinct;
	double mean;

	for (int k = 0; k < axis->nknots; k++)
		values += axis->knots[k].gap_distinct;
	if (values <= allowed)
		return 0;
	mean = axis_width(axis) / values;
	if (strips->spectrum->blocks.unit > 1)
		return MAX_OF(mean + 3 * sqrt(mean), CHANCE_WIDTH);
	return mean;
}

/* Adds at most "allowed" finite values, and the four that are not finite.  Returns their number. */
static int
add_common_values(const Strips *strips, int allowed, Key *values)
{
	const Axis *axis = strips->axis;
	Key *ranked = NEW_ARRAY(Key, axis->nknots);
	double least = common_width(strips, allowed);
	int ncommon = 0;
	int n = 0;

	for (int k = 0; k < axis->nknots; k++)
		if (!key_is_finite(axis->keys[k]))
			values[n++] = axis->keys[k];
		else if (axis->knots[k].width > least)
			ranked[ncommon++] = ((Key) axis->knots[k].width << 32) | k;
	keys_sort(ranked, ncommon);
	for (int i = MAX_OF(ncommon - allowed, 0); i < ncommon; i++)
		values[n++] = axis->keys[(uint32_t) ranked[i]];
	host_free(ranked);
	return n;
}

/* Adds at most "allowed" knots that are about equally many rows apart.  Returns their number. */
static int
add_limits(const Axis *axis, int allowed, Key *limits)
{
	double step = axis_width(axis) / allowed;
	double next = step / 2;
	int n = 0;

	for (int k = 0; k < axis->nknots && n < allowed; k++)
		if (key_is_finite(axis->keys[k]) && axis->edges[axis->knots[k].cell] >= next)
		{
			limits[n++] = axis->keys[k];
			next = MAX_OF(next + step, axis->edges[axis->knots[k].cell] + step / 2);
		}
	return n;
}

/* Each axis may name equally many.  The more they agree, as partitions do, the more that is. */
static void
choose_values(Segments *segments, const Strips *const *axes, int naxes)
{
	Key *values = NEW_ARRAY(Key, (MOST_VALUES + 4) * naxes + 1);
	int n;

	for (int allowed = MOST_VALUES;; allowed = MAX_OF(allowed * (MOST_VALUES - 50) / n, 1))
	{
		values[0] = KEY_NULL;
		n = 1;
		for (int i = 0; i < naxes; i++)
			n += add_common_values(axes[i], allowed, values + n);
		n = sort_distinct(values, n);
		if (n <= MOST_VALUES + 4 || allowed == 1)
			break;
	}
	segments->values = memcpy(NEW_ARRAY(Key, n), values, n * sizeof(Key));
	segments->nvalues = n;
	host_free(values);
}

static void
choose_ranges(Segments *segments, const Strips *const *axes, int naxes)
{
	int limits_each = MAX_OF(MOST_RANGES / naxes, 1);
	KeyRange hull = {KEY_POS_INF - 1, KEY_NEG_INF + 1};
	int nlimits = 0;

	segments->limits = NEW_ARRAY(Key, limits_each * naxes + 2);
	for (int i = 0; i < naxes; i++)
	{
		const Axis *axis = axes[i]->axis;

		if (axis->kind != KEYS_CATEGORY)
			nlimits += add_limits(axis, limits_each, segments->limits + nlimits);
		for (int k = 0; k < axis->nknots; k++)
			if (key_is_finite(axis->keys[k]))
				hull = (KeyRange){MIN_OF(hull.lo, axis->keys[k]), MAX_OF(hull.hi, axis->keys[k])};
	}

	/* A category's keys have no order, and an axis does not list them all: one range takes any. */
	if (segments->kind == KEYS_CATEGORY || hull.lo > hull.hi)
		hull = (KeyRange){KEY_NEG_INF + 1, KEY_POS_INF - 1};
	segments->limits[nlimits++] = hull.lo;
	segments->limits[nlimits++] = hull.hi + 1;
	segments->n = segments->nvalues + sort_distinct(segments->limits, nlimits) - 1;
}

static int
range_segment(const Segments *segments, Key key)
{
	return segments->nvalues + keys_count_below(segments->limits + 1,
												segments->n - segments->nvalues - 1,
												MIN_OF(key, KEY_POS_INF) + 1);
}

static KeyRange
segment_range(const Segments *segments, int segment)
{
	const Key *limit = segments->limits + (segment - segments->nvalues);

	return (KeyRange){limit[0], limit[1] - 1};
}

/* The share of a finite range that is also in another. */
static double
share_within(KeyKind kind, KeyRange range, KeyRange other)
{
	KeyRange both = {MAX_OF(range.lo, other.lo), MIN_OF(range.hi, other.hi)};
	double one = kind == KEYS_REAL ? 0 : 1;
	double share;

	if (both.lo > both.hi)
		return 0;
	if (both.lo == range.lo && both.hi == range.hi)
		return 1;
	share = (key_distance(kind, both.lo, both.hi) + one) /
			(key_distance(kind, range.lo, range.hi) + one);
	return share >= 0 ? MIN_OF(share, 1) : 0;
}

/* Puts some of a cell's width, which holds "distinct" values, into a segment. */
static void
add_overlap(Laying *laying, int cell, int segment, double width, double distinct)
{
	const Strips *strips = laying->strips;
	const float *edges = strips->axis->edges;
	Layout *layout = laying->layout;
	int bin = laying->bins[cell];
	double share = width / (edges[strips->first_cells[bin + 1]] - edges[strips->first_cells[bin]]);
	int entry = laying->last_range_entry;

	if (entry < 0 || layout->overlaps[entry].bin != bin ||
		layout->overlaps[entry].segment != segment)
	{
		entry = layout->noverlaps++;
		layout->overlaps[entry] = (Overlap){(uint16_t) bin, (uint16_t) segment, 0};
	}
	if (segment >= laying->segments->nvalues)
		laying->last_range_entry = entry;
	layout->overlaps[entry].share += (float) share;
	layout->rows[segment] += share * strips->rows[bin];
	layout->distinct[segment] += distinct;
}

/*
 * Lays out a cell whose "distinct" values are somewhere in a range.  As PostgreSQL does, it assumes
 * that the values which other tables have there are among them, as far as they go round.
 */
static void
lay_cell(Laying *laying, int cell, KeyRange range, double distinct)
{
	const Segments *segments = laying->segments;
	const Axis *axis = laying->strips->axis;
	const double *known = laying->layout->distinct;
	double width_each = (axis->edges[cell + 1] - axis->edges[cell]) / distinct;
	int first = keys_count_below(segments->values, segments->nvalues, range.lo);
	int end = first;
	double wanted = 0;

	for (; end < segments->nvalues && segments->values[end] <= range.hi; end++)
		wanted += known[end] == 0;
	for (int s = first; s < end; s++)
		if (known[s] == 0)
			add_overlap(laying, cell, s, width_each * MIN_OF(distinct / wanted, 1),
						MIN_OF(distinct / wanted, 1));
	distinct -= wanted;
	for (int s = range_segment(segments, range.lo);
		 distinct > 0 && s < segments->n && segment_range(segments, s).lo <= range.hi; s++)
	{
		double here = distinct * share_within(axis->kind, range, segment_range(segments, s));

		add_overlap(laying, cell, s, width_each * here, here);
	}
}

static void
lay_knot_and_gap(Laying *laying, int k)
{
	const Axis *axis = laying->strips->axis;
	const Knot *knot = &axis->knots[k];
	Key key = axis->keys[k];
	double distinct = knot->gap_distinct * axis->rarity;

	lay_cell(laying, knot->cell, (KeyRange){key, key},
			 axis_knows_value(axis, key) ? 1 : axis->rarity);
	if (knot->gap_width == 0 || key + 1 >= axis->keys[k + 1])
		return;

	/* A gap may get more sample rows than it has integers, but unique keys must keep one row each.
	 */
	if (axis->kind == KEYS_INTEGER &&
		axis->rarity < NEARLY_UNIQUE * laying->strips->spectrum->blocks.unit)
		distinct = MIN_OF(distinct, key_distance(axis->kind, key, axis->keys[k + 1]) - 1);
	lay_cell(laying, knot->cell + 1, (KeyRange){key + 1, axis->keys[k + 1] - 1},
			 MAX_OF(distinct, 1));
}

/*
 * A sample of a large table misses most of its keys, and so it may miss another table's
 * commonest.
 */
static void
lay_unseen_values(Laying *laying)
{
	const Axis *axis = laying->strips->axis;

	for (int s = 0; s < laying->segments->nvalues; s++)
	{
		Key key = laying->segments->values[s];

		if (laying->layout->distinct[s] == 0 && key_is_finite(key))
			add_overlap(laying, axis->knots[MAX_OF(axis_find_knot(axis, key), 0)].cell, s,
						1 / axis->rarity, 1);
	}
}

/* Neighbours add to the same sum, so in their own order the processor would wait for each. */
static Overlap *
interleave(const Overlap *overlaps, int n)
{
	Overlap *mixed = NEW_ARRAY(Overlap, n);
	int at = 0;

	for (int first = 0; first < INTERLEAVING; first++)
		for (int i = first; i < n; i += INTERLEAVING)
			mixed[at++] = overlaps[i];
	return mixed;
}

static void
lay_axis(const Segments *segments, const Strips *strips, Layout *layout)
{
	const Axis *axis = strips->axis;
	Laying laying = {segments, strips, layout, NEW_ARRAY(int, axis->ncells), -1};
	Overlap *roomy = NEW_ARRAY(Overlap, axis->ncells + 2 * segments->n);

	for (int bin = 0; bin < strips->nbins; bin++)
		for (int cell = strips->first_cells[bin]; cell < strips->first_cells[bin + 1]; cell++)
			laying.bins[cell] = bin;
	*layout = (Layout){0, roomy, NEW_ZEROED(double, segments->n), NEW_ZEROED(double, segments->n)};
	for (int k = 0; k < axis->nknots; k++)
		lay_knot_and_gap(&laying, k);
	if (axis->rest_width > 0)
		lay_cell(&laying, axis->ncells - 1, segment_range(segments, segments->nvalues),
				 axis->rest_distinct * axis->rarity);
	if (axis->rarity > SURE_RARITY && axis->nknots > 0)
		lay_unseen_values(&laying);
	layout->overlaps = interleave(roomy, layout->noverlaps);
	host_free(roomy);
	host_free(laying.bins);
}

/* The axes must be of one kind, and at most 16,384.  The layouts are in their order. */
Segments *
segments_new(const Strips *const *axes, int naxes)
{
	Segments *segments = alloc_zeroed(sizeof(Segments) + naxes * sizeof(Layout));

	segments->kind = axes[0]->axis->kind;
	choose_values(segments, axes, naxes);
	choose_ranges(segments, axes, naxes);
	for (int i = 0; i < naxes; i++)
	{
		host_poll();
		lay_axis(segments, axes[i], &segments->layouts[i]);
	}
	return segments;
}

/*
 * The share of each segment's values that is in a set, for a table with "distinct" values
 * in each.
 */
void
segments_share(const Segments *segments, const double *distinct, KeySet set, double *shares)
{
	memset(shares, 0, segments->n * sizeof(double));
	for (const KeyRange *range = set.ranges; range < set.ranges + set.n; range++)
	{
		int first = keys_count_below(segments->values, segments->nvalues, range->lo);
		int s = first;

		for (; s < segments->nvalues && segments->values[s] <= range->hi; s++)
			shares[s] = 1;
		if (range->lo == range->hi && s > first)
			continue;
		for (s = range_segment(segments, range->lo);
			 s < segments->n && segment_range(segments, s).lo <= range->hi; s++)
		{
			KeyRange whole = segment_range(segments, s);
			double share = share_within(segments->kind, whole, *range);

			/* A set of a category's keys that is not a list leaves out only a few. */
			if (segments->kind == KEYS_CATEGORY && range->lo < 0)
				share = 1;
			if (range->hi >= whole.lo && range->lo <= whole.hi)
				shares[s] = MIN_OF(shares[s] + MAX_OF(share, 1 / MAX_OF(distinct[s], 1)), 1);
		}
	}
}
