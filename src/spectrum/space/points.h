/*
 * points.h
 *		Points: rows as keys, each with a signed weight.
 *
 * An inserted row weighs 1 and a deleted row -1.  Thinning replaces several points by one of them
 * that carries all their weight, so the total stays exact while the detail is a sample.
 */
#ifndef DCTSEL_POINTS_H
#define DCTSEL_POINTS_H

#include "spectrum/space/bits.h"
#include "spectrum/space/key.h"

#define MAX_POINTS 65536 /* in a stored value */

typedef struct Points
{
	int ncolumns;
	int n;
	int room;
	Key *keys; /* point after point */
	int64_t *weights;
	int64_t blurred; /* rows whose own keys were lost to thinning */
} Points;

static inline Key *
point_keys(const Points *points, int i)
{
	return points->keys + (size_t) i * points->ncolumns;
}

static inline size_t
point_size(int ncolumns)
{
	return ncolumns * sizeof(Key) + sizeof(int64_t);
}

extern Points points_new(int ncolumns);
extern void points_free(Points *points);
extern void points_add(Points *points, const Key *keys, int64_t weight);
extern void points_append(Points *points, const Points *more, int sign);
extern void points_cancel(Points *points);
extern void points_thin(Points *points, int most);
extern void points_limit(Points *points, int most);
extern int64_t points_total(const Points *points);
extern int64_t points_gross(const Points *points);
extern void points_write(BitWriter *writer, const Points *points);
extern void points_read(BitReader *reader, Points *points);

#endif
