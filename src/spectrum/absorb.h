/*
 * absorb.h
 *		Adding rows to a spectrum: for writes, and for a full scan.
 */
#ifndef DCTSEL_ABSORB_H
#define DCTSEL_ABSORB_H

#include "spectrum/spectrum.h"

typedef struct Absorber Absorber;

/* absorb.c */
extern Absorber *absorber_new(Spectrum *spectrum, const Tree *tree);
extern void absorber_add(Absorber *absorber, const Key *keys, int64_t weight);
extern void absorber_finish(Absorber *absorber);
extern void spectrum_begin_fold(Spectrum *spectrum);
extern void spectrum_absorb(Spectrum *spectrum, const Points *points);
extern Bytes spectrum_encode_within(Spectrum *spectrum, size_t bytes);

#endif
