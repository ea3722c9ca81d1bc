/*
 * estimate.c
 *		Estimating a region: the integral of the sums, and a count of the loose points.
 */
#include "spectrum/estimate.h"

#include "spectrum/lookups.h"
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
