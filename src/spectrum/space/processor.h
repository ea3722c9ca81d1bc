/*
 * processor.h
 *		Which instruction set the inner loops of both methods use.
 */
#ifndef DCTSEL_SPACE_PROCESSOR_H
#define DCTSEL_SPACE_PROCESSOR_H

#include "spectrum/space/base.h"

#if defined(__x86_64__)
#define HAVE_AVX2_KERNELS 1
#define FOR_AVX2 __attribute__((target("avx2,fma")))
#else
#define HAVE_AVX2_KERNELS 0
#define FOR_AVX2
#endif

/* False until kernels_choose() is called. */
extern bool kernels_use_avx2;

extern void kernels_choose(bool allow_vector);

#endif
