/*
 * classic.h
 *		The method of Lee, Kim and Chung (SIGMOD 1999): one spectrum of a uniform grid.
 *
 * The coefficients are those of the orthonormal k-dimensional DCT-II of the grid's bucket counts.
 * Each is a sum over rows, so the grid itself is never held.
 */
#ifndef DCTSEL_CLASSIC_H
#define DCTSEL_CLASSIC_H

#include "spectrum/classic/terms.h"

/* classic.c */
extern void classic_choose_zone(Classic *classic, Zone zone, int size);
extern void classic_prepare(Classic *classic);
extern void classic_keep_largest(Classic *classic, int count);
extern bool classic_bucket(const Classic *classic, const Key *keys, uint16_t *bucket);
extern void classic_add_buckets(Classic *classic, const uint16_t *buckets, const int64_t *weights,
								int n);
extern double classic_integrate(const Classic *classic, uint32_t axes, const Spans *spans);
extern double classic_sum_buckets(const Classic *classic, const double *lo, const double *hi);
extern bool classic_same_basis(const Classic *a, const Classic *b);

/* classic_codec.c */
extern size_t classic_term_bits(const Classic *classic);
extern void classic_write(BitWriter *writer, const Classic *classic);
extern void classic_read(BitReader *reader, Classic *classic);

#endif
