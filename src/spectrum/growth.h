/*
 * growth.h
 *		Growth: extending the basis of a block spectrum, to make room for its loose points.
 */
#ifndef DCTSEL_GROWTH_H
#define DCTSEL_GROWTH_H

#include "spectrum/spectrum.h"

/* When bytes are short, a list of combinations may keep this many times its first size. */
#define LIST_GROWTH 1.1

extern bool spectrum_is_moving(const Spectrum *spectrum);
extern bool spectrum_grow(Spectrum *spectrum, size_t bytes);

#endif
