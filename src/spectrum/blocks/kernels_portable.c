/*
 * kernels_portable.c
 *		The kernels for any processor.
 */
#include "spectrum/blocks/kernels.h"

#include "spectrum/blocks/vector.h"

static inline Floats
lesser(Floats a, Floats b)
{
	for (int i = 0; i < LANES; i++)
		a[i] = MIN_OF(a[i], b[i]);
	return a;
}

static inline Floats
greater(Floats a, Floats b)
{
	for (int i = 0; i < LANES; i++)
		a[i] = MAX_OF(a[i], b[i]);
	return a;
}

static inline unsigned
lanes_below(Floats a, Floats b)
{
	unsigned mask = 0;

	for (int i = 0; i < LANES; i++)
		mask |= (unsigned) (a[i] < b[i]) << i;
	return mask;
}

static inline Floats
widen(const Fractions *fractions)
{
	Floats result = {0};

	for (int i = 0; i < LANES; i++)
		result[i] = fractions->lane[i];
	return result;
}

#define KERNEL static inline
#include "spectrum/blocks/loops.h"

#include "spectrum/blocks/box_loops.h"

const Kernels portable_kernels = {sum_cosines, integrate_blocks};
