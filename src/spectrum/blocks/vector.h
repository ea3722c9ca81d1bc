/*
 * vector.h
 *		The vector types that the kernels are written in.
 *
 * loops.h and box_loops.h are compiled once for each instruction set.  The including file defines
 * KERNEL, which starts each function, and four operations that the compilers do not express well:
 * lesser(), greater(), lanes_below() and widen().
 */
#ifndef DCTSEL_VECTOR_H
#define DCTSEL_VECTOR_H

#include "spectrum/blocks/lanes.h"

/* These pass only between static functions, so the calling convention does not matter. */
#pragma GCC diagnostic ignored "-Wpsabi"

/* Aligned only as their elements are, since the host's allocator promises no more. */
typedef float Floats __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

#define ALL(value) ((float) (value) - (Floats){0})
#define LOAD(array) (*(const Floats *) (array))

#endif
