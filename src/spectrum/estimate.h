/*
 * estimate.h
 *		How many of a spectrum's rows lie in a region.
 */
#ifndef DCTSEL_ESTIMATE_H
#define DCTSEL_ESTIMATE_H

#include "spectrum/spectrum.h"

/* What the slots after the columns stand for.  It starts with the spectrum's own pairs. */
typedef struct Links
{
	int n;
	Link links[MAX_PAIRS + MAX_FREE_LINKS];
} Links;

/* estimate.c */
extern void spectrum_prepare(Spectrum *spectrum);
extern Links links_new(const Spectrum *spectrum);
extern Region *region_of_difference(const Spectrum *spectrum, Links *links, Link link, KeySet set);
extern double spectrum_integrate(const Spectrum *spectrum, uint32_t axes, const Spans *spans);
extern double spectrum_estimate(const Spectrum *spectrum, const Links *links, const Region *region);
extern double points_in_region(const Points *points, const Spectrum *spectrum, const Links *links,
							   const Region *region);

/* slices.c */
extern double estimate_sliced(const Spectrum *spectrum, const Links *links, const Box *box);

#endif
