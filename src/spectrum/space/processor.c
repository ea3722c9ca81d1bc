/*
 * processor.c
 *		Asking the processor for its instruction sets.
 */
#include "spectrum/space/processor.h"

bool kernels_use_avx2 = false;

void
kernels_choose(bool allow_vector)
{
#if HAVE_AVX2_KERNELS
	kernels_use_avx2 =
		allow_vector && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
}
