/*
 * estimate.c
 *		Estimating a region: the integral of the sums, and a count of the loose points.
 */
#include "spectrum/estimate.h"

#include "spectrum/slices.h"

static double
points_in_box(const Points *points, const Spectrum *spectrum, const Links *links, const Box *box)
{
	int *inside = NEW_ARRAY(int, points->n);
	int n = points->n;
	double rows = 0;

	for (int i = 0; i < n; i++)
		inside[i] = i;
	for (uint32_t left = box->slots; left && n > 0; left &= left - 1)
	{
		int slot = __builtin_ctz(left);
		KeySet set = box->sets[slot];
		int kept = 0;

		for (int i = 0; i < n; i++)
		{
			const Key *keys = point_keys(points, inside[i]);
			const Link *link =
				slot < points->ncolumns ? NULL : &links->links[slot - points->ncolumns];
			Key key = link ? key_difference(spectrum->axes[link->start].kind, keys[link->start],
											keys[link->end])
						   : keys[slot];

			inside[kept] = inside[i];
			kept += set.n == 1 ? (key >= set.ranges->lo) & (key <= set.ranges->hi)
							   : keyset_contains(set, key);
		}
		n = kept;
	}
	for (int i = 0; i < n; i++)
		rows += (double) points->weights[inside[i]];
	host_free(inside);
	return rows;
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

	for (int i = 0; i < region->n; i++)
		rows += estimate_sliced(spectrum, links, &region->boxes[i]);
	return rows;
}

/* Whether a set names a single value that has no cell of its own on the axis. */
static bool
names_value_without_knot(const Axis *axis, KeySet set)
{
	for (const KeyRange *range = set.ranges; range < set.ranges + set.n; range++)
	{
		int knot = range->lo == range->hi ? axis_find_knot(axis, range->lo) : -1;

		if (range->lo == range->hi && axis_cell_by_knot(axis, knot, range->lo) != NO_CELL &&
			(knot < 0 || axis->keys[knot] != range->lo))
			return true;
	}
	return false;
}

static bool
resolves_box(const Spectrum *spectrum, const Box *box)
{
	int equalities = 0;
	bool many_values = false;

	for (int c = 0; c < spectrum->ncolumns; c++)
	{
		KeySet set = box_set(box, c);

		if (names_value_without_knot(&spectrum->axes[c], set))
			return false;
		if (set.n > 0 && set.ranges[0].lo == set.ranges[0].hi)
		{
			equalities++;
			many_values |= !axis_is_tallied(&spectrum->axes[c]);
		}
	}
	return equalities < 2 || !many_values;
}

/*
 * False if the estimate of a region rests on a guess about values, or combinations of values, that
 * the spectrum does not hold one by one.  A list of common values may then know better.
 */
bool
spectrum_resolves(const Spectrum *spectrum, const Region *region)
{
	for (int i = 0; i < region->n; i++)
		if (!resolves_box(spectrum, &region->boxes[i]))
			return false;
	return true;
}
