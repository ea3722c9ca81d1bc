/*
 * integrate.h
 *		The integral of a spectrum's sums over one box.
 */
#ifndef DCTSEL_INTEGRATE_H
#define DCTSEL_INTEGRATE_H

#include "spectrum/spectrum.h"

extern void spectrum_prepare(Spectrum *spectrum);
extern double spectrum_integrate(const Spectrum *spectrum, uint32_t axes, const Spans *spans);

#endif
