/*
 * transform.h
 *		The classic method's inner loops.
 */
#ifndef DCTSEL_CLASSIC_TRANSFORM_H
#define DCTSEL_CLASSIC_TRANSFORM_H

#include "spectrum/classic/terms.h"

extern void transform_add(Classic *classic, const uint16_t *buckets, const int64_t *weights, int n,
						  double scale);
extern double transform_integrate(const Classic *classic, const double *entries);

#endif
