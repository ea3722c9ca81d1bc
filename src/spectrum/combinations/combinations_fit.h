/*
 * combinations_fit.h
 *		Fitting a spectrum's column sets to a sample, within a number of bytes.
 */
#ifndef DCTSEL_COMBINATIONS_FIT_H
#define DCTSEL_COMBINATIONS_FIT_H

#include "spectrum/blocks/lanes.h"
#include "spectrum/combinations/combinations.h"
#include "spectrum/combinations/distinct.h"

extern Combinations combinations_fit(const Sample *sample, const Lanes *lanes,
									 const DistinctCounts *distinct, size_t free_bytes,
									 size_t most_bytes);

#endif
