/*
 * estimate.h
 *		How many of a spectrum's rows lie in a region.
 */
#ifndef DCTSEL_ESTIMATE_H
#define DCTSEL_ESTIMATE_H

#include "spectrum/integrate.h"
#include "spectrum/links.h"

extern double spectrum_estimate(const Spectrum *spectrum, const Links *links, const Region *region);
extern bool spectrum_resolves(const Spectrum *spectrum, const Region *region);
extern double spectrum_distinct(const Spectrum *spectrum, uint32_t columns);
extern double points_in_region(const Points *points, const Spectrum *spectrum, const Links *links,
							   const Region *region);

#endif
