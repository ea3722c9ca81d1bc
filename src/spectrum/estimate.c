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
