/*
 * kernels_avx2.c
 *		The kernels for x86 processors with AVX2 and FMA.  No other file names an instruction set.
 */
#include "spectrum/kernels.h"

#if defined(__x86_64__)

#include <immintrin.h>

#include "spectrum/vector.h"

#define KERNEL static inline __attribute__((target("avx2,fma")))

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

#include "spectrum/kernels_blocks.h"
#include "spectrum/kernels_classic.h"

/* NULL if this processor lacks the instructions. */
const Kernels *
vector_kernels(void)
{
	static const Kernels avx2 = {"avx2", sum_cosines, integrate_blocks, sum_classic,
								 integrate_classic};

	return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &avx2 : NULL;
}

#else

const Kernels *
vector_kernels(void)
{
	return NULL;
}

#endif
