/*
 * estimate.c
 *		Estimating a region: the integral of the sums, and a count of the loose points.
 */
#include "spectrum/estimate.h"

#include "spectrum/kernels.h"

/* Must be called before estimating, and again after any change to the sums. */
void
spectrum_prepare(Spectrum *spectrum)
{
	if (spectrum->method == METHOD_BLOCKS)
		spectrum->lanes = lanes_new(&spectrum->blocks);
}

Links
links_new(const Spectrum *spectrum)
{
	Links links = {.n = spectrum->npairs};

	for (int p = 0; p < spectrum->npairs; p++)
		links.links[p] = spectrum->pairs[p].link;
	return links;
}

/* The rows whose end less their start is in the set, or NULL if there are too many links. */
Region *
region_of_difference(const Spectrum *spectrum, Links *links, Link link, KeySet set)
{
	for (int i = 0; i < links->n; i++)
	{
		if (links->links[i].start == link.start && links->links[i].end == link.end)
			return region_of(spectrum->ncolumns + i, set);
		if (links->links[i].start == link.end && links->links[i].end == link.start)
			return region_of(spectrum->ncolumns + i, keyset_negate(set));
	}
	if (links->n == spectrum->npairs + MAX_FREE_LINKS)
		return NULL;
	links->links[links->n] = link;
	return region_of(spectrum->ncolumns + links->n++, set);
}

/* The rows that the sums have in the given spans of the axes in the mask. */
double
spectrum_integrate(const Spectrum *spectrum, uint32_t axes, const Spans *spans)
{
	double narrowest = 1;
	double rows;

	if (spectrum->method == METHOD_CLASSIC)
		return classic_integrate(&spectrum->classic, axes, spans);

	for (uint32_t left = axes; left; left &= left - 1)
	{
		int a = __builtin_ctz(left);
		double share = spans[a].n > 0 ? spans[a].width / axis_width(&spectrum->axes[a]) : 0;

		narrowest = MIN_OF(narrowest, share);
		if (share >= 1)
			axes &= ~SLOT_BIT(a);
	}
	if (narrowest <= 0)
		return 0;
	if (axes == 0)
		return spectrum->lanes->rows;
	if (!spectrum->ranks_exact)
		return kernels->integrate_blocks(spectrum->lanes, axes, spans);

	/* The axes know each column by itself better than the blocks do. */
	rows = spectrum->lanes->rows;
	if (axes & (axes - 1))
	{
		double share =
			rows != 0 ? kernels->integrate_blocks(spectrum->lanes, axes, spans) / rows : 0;

		narrowest = MIN_OF(narrowest, share);
	}
	return rows * narrowest;
}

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
