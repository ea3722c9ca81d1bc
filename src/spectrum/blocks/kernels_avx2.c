/*
 * kernels_avx2.c
 *		The kernels for x86 processors with AVX2 and FMA.
 */
#include "spectrum/blocks/kernels.h"

#if HAVE_AVX2_KERNELS

#include <immintrin.h>

#include "spectrum/blocks/vector.h"

#define KERNEL static inline FOR_AVX2

KERNEL Floats
lesser(Floats a, Floats b)
{
	return _mm256_min_ps(a, b);
}

KERNEL Floats
greater(Floats a, Floats b)
{
	return _mm256_max_ps(a, b);
}

KERNEL unsigned
lanes_below(Floats a, Floats b)
{
	return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
}

KERNEL Floats
widen(const Fractions *fractions)
{
	return _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(_mm_loadu_si128((const void *) fractions)));
}

#include "spectrum/blocks/loops.h"

#include "spectrum/blocks/box_loops.h"

const Kernels avx2_kernels = {sum_cosines, integrate_blocks};

#else

const Kernels avx2_kernels = {0};

#endif
