/*
 * slices.h
 *		Estimating shapes that run along a diagonal.
 */
#ifndef DCTSEL_SLICES_H
#define DCTSEL_SLICES_H

#include "spectrum/links.h"

extern double estimate_sliced(const Spectrum *spectrum, const Links *links, const Box *box);

#endif
