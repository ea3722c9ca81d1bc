/*
 * links.c
 *		Giving the difference of two columns a slot in a region.
 */
#include "spectrum/links.h"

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
