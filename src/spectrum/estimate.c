/*
 * estimate.c
 *		Estimating a region: the integral of the sums, and a count of the loose points.
 */
#include "spectrum/estimate.h"

#include "spectrum/lookups.h"
#include "spectrum/slices.h"

/* With fewer thinned points than this in a box, their count is mostly chance. */
#define FEW_HITS 4
#define LEAST_SMOOTHED_POINTS 64

/* Some points, by their numbers. */
typedef struct Selection
{
	int n;
	int *numbers;
} Selection;

/* What is needed to tell whether a point is in a box. */
typedef struct PointTest
{
	const Points *points;
	const Spectrum *spectrum;
	const Links *links;
	const Box *box;
} PointTest;

static Selection
select_all(const Points *points)
{
	Selection all = {points->n, NEW_ARRAY(int, points->n)};

	for (int i = 0; i < all.n; i++)
		all.numbers[i] = i;
	return all;
}

/* The commonest test, in a loop with no branch. */
static Selection
select_in_range(const Points *points, int column, KeyRange range, Selection from, int *into)
{
	const Key *keys = points->keys + column;
	size_t stride = points->ncolumns;
	uint64_t width = (uint64_t) range.hi - (uint64_t) range.lo;
	int kept = 0;

	for (int i = 0; i < from.n; i++)
	{
		int number = from.numbers[i];

		into[kept] = number;
		kept += (uint64_t) keys[number * stride] - (uint64_t) range.lo <= width;
	}
	return (Selection){kept, into};
}

/* Copies the points that pass one slot of the box to "into", which may be where they are now. */
static Selection
select_passing(const PointTest *test, int slot, Selection from, int *into)
{
	const Points *points = test->points;
	const Link *link =
		slot < points->ncolumns ? NULL : &test->links->links[slot - points->ncolumns];
	KeySet set = test->box->sets[slot];
	int kept = 0;

	if (link == NULL && set.n == 1)
		return select_in_range(points, slot, set.ranges[0], from, into);
	for (int i = 0; i < from.n; i++)
	{
		const Key *keys = point_keys(points, from.numbers[i]);
		Key key = link ? key_difference(test->spectrum->axes[link->start].kind, keys[link->start],
										keys[link->end])
					   : keys[slot];

		into[kept] = from.numbers[i];
		kept += keyset_contains(set, key);
	}
	return (Selection){kept, into};
}

/*
 * How many points a box would have if its slots were independent among the points that pass the
 * strictest of them.
 */
static double
expected_hits(const PointTest *test)
{
	Selection near = select_all(test->points);
	int *scratch = NEW_ARRAY(int, near.n);
	double shares[MAX_SLOTS];
	int strictest = __builtin_ctz(test->box->slots);
	double hits;

	for (uint32_t left = test->box->slots; left; left &= left - 1)
	{
		int slot = __builtin_ctz(left);

		shares[slot] = (double) select_passing(test, slot, near, scratch).n / near.n;
		strictest = shares[slot] < shares[strictest] ? slot : strictest;
	}
	near = select_passing(test, strictest, near, near.numbers);
	hits = near.n;
	for (uint32_t left = test->box->slots & ~SLOT_BIT(strictest); left; left &= left - 1)
	{
		int slot = __builtin_ctz(left);

		hits *= (select_passing(test, slot, near, scratch).n + shares[slot]) / (near.n + 1);
	}
	host_free(near.numbers);
	host_free(scratch);
	return hits;
}

/*
 * If each point stands for 50 rows, a box with 10 rows has either none of them or 50.  So a count
 * of few such points is drawn toward the number that is to be expected.  Points that also stand for
 * deleted rows are left as they are.
 */
static double
smooth_thinned(const PointTest *test, double rows)
{
	const Points *points = test->points;
	int64_t total = points_total(points);
	double weight = (double) total / points->n;
	double hits;
	double expected;

	if (weight < 2 || rows >= FEW_HITS * weight || total != points_gross(points))
		return rows;
	hits = rows / weight;
	expected = expected_hits(test);
	return weight * MAX_OF((hits + 1) * expected / (expected + 1), hits * hits / FEW_HITS);
}

static double
points_in_box(const Points *points, const Spectrum *spectrum, const Links *links, const Box *box)
{
	PointTest test = {points, spectrum, links, box};
	Selection inside = select_all(points);
	bool one_slot_has_none = false;
	double rows = 0;

	for (uint32_t left = box->slots; left && inside.n > 0; left &= left - 1)
	{
		inside = select_passing(&test, __builtin_ctz(left), inside, inside.numbers);
		one_slot_has_none = inside.n == 0 && left == box->slots;
	}
	for (int i = 0; i < inside.n; i++)
		rows += (double) points->weights[inside.numbers[i]];
	host_free(inside.numbers);
	if (points->blurred == 0 || points->n < LEAST_SMOOTHED_POINTS || one_slot_has_none ||
		is_single_column(box->slots))
		return rows;
	return smooth_thinned(&test, rows);
}

/* The weight of the points in a region.  They need not be the spectrum's own. */
double
points_in_region(const Points *points, const Spectrum *spectrum, const Links *links,
				 const Region *region)
{
	double rows = 0;

	for (int i = 0; points->n > 0 && i < region->n; i++)
		rows += points_in_box(points, spectrum, links, &region->boxes[i]);
	return rows;
}

/* May be below zero, where cosines ring or where deletions exceed what a sample saw. */
double
spectrum_estimate(const Spectrum *spectrum, const Links *links, const Region *region)
{
	double rows = points_in_region(&spectrum->loose, spectrum, links, region);

	for (const Box *box = region->boxes; box < region->boxes + region->n; box++)
		rows += lookup_correct(spectrum, links, box, estimate_sliced(spectrum, links, box));
	return rows;
}

/*
 * False if the estimate of a region rests on a guess about values, or combinations of values, that
 * the spectrum does not hold one by one.  A list of common values may then know better.
 */
bool
spectrum_resolves(const Spectrum *spectrum, const Region *region)
{
	for (int i = 0; i < region->n; i++)
		if (!lookup_is_resolved(spectrum, &region->boxes[i]))
			return false;
	return true;
}

/*
 * The number of distinct combinations in some columns, given as a mask, or -1 if that is unknown.
 * It is known for two columns, and for more if two of them are unique together.
 */
double
spectrum_distinct(const Spectrum *spectrum, uint32_t columns)
{
	double mean_rows = distinct_mean_rows(&spectrum->distinct, columns);

	return mean_rows > 0 ? MAX_OF((double) blocks_rows(&spectrum->blocks) / mean_rows, 1) : -1;
}
