/*
 * kernels_portable.c
 *		The kernels for any processor, and the choice between them and the faster ones.
 */
#include "spectrum/kernels.h"

#include "spectrum/vector.h"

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
#include "spectrum/kernels_blocks.h"
#include "spectrum/kernels_classic.h"

const Kernels portable_kernels = {"portable", sum_cosines, integrate_blocks, sum_classic,
								  integrate_classic};

const Kernels *kernels = &portable_kernels;

void
kernels_choose(bool allow_vector)
{
	kernels = allow_vector && vector_kernels() ? vector_kernels() : &portable_kernels;
}
