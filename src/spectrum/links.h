/*
 * links.h
 *		Links: the differences between two columns that a region restricts.
 */
#ifndef DCTSEL_LINKS_H
#define DCTSEL_LINKS_H

#include "spectrum/spectrum.h"

/* What the slots after the columns stand for.  It starts with the spectrum's own pairs. */
typedef struct Links
{
	int n;
	Link links[MAX_PAIRS + MAX_FREE_LINKS];
} Links;

extern Links links_new(const Spectrum *spectrum);
extern Region *region_of_difference(const Spectrum *spectrum, Links *links, Link link, KeySet set);

#endif
