/*
 * slicing.h
 *		Cutting a set of keys into slices that hold about equal rows.
 */
#ifndef DCTSEL_SLICING_H
#define DCTSEL_SLICING_H

#include "spectrum/axes/axis.h"

#define MAX_SLICES 64

typedef struct Slice
{
	KeyRange range;
	Key typical;
} Slice;

extern int axis_slice_set(const Axis *axis, KeySet set, int count, bool lengths, Slice *slices);

#endif
