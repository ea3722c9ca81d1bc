/*
 * base.h
 *		Limits, and what the mathematics asks of the program that hosts it.
 *
 * Nothing under spectrum/ includes a PostgreSQL header.  The server supplies the host functions
 * from memory contexts, the test programs from malloc.  The host reclaims memory in bulk, so only
 * large scratch arrays are freed one by one.
 */
#ifndef DCTSEL_BASE_H
#define DCTSEL_BASE_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define MAX_COLUMNS 16
#define MAX_PAIRS 4 /* start and end pairs that get a length axis */
#define MAX_AXES (MAX_COLUMNS + MAX_PAIRS)
#define MAX_ROWS (INT64_C(1) << 50) /* keeps every count exact in a double */
#define PI 3.14159265358979323846

#define MIN_OF(a, b) ((a) < (b) ? (a) : (b))
#define MAX_OF(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(x, lo, hi) MIN_OF(MAX_OF(x, lo), hi)

/* None of these returns on failure. */
extern void *host_alloc(size_t size);
extern void *host_alloc_beside(const void *other, size_t size); /* lives as long as "other" */
extern void *host_realloc(void *pointer, size_t size);
extern void host_free(void *pointer);

/* Called in long loops; does not return if the work is cancelled. */
extern void host_poll(void);

#define NEW_ARRAY(type, n) ((type *) host_alloc(sizeof(type) * (size_t) (n)))
#define NEW_ZEROED(type, n) ((type *) alloc_zeroed(sizeof(type) * (size_t) (n)))
#define RESIZE(pointer, type, n) ((type *) host_realloc(pointer, sizeof(type) * (size_t) (n)))

static inline void *
alloc_zeroed(size_t size)
{
	return memset(host_alloc(size), 0, size);
}

/* Scrambles 64 bits.  Stored keys and checksums depend on it, so it must never change. */
static inline uint64_t
mix_bits(uint64_t x)
{
	x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
	x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
	return x ^ (x >> 31);
}

/* Uniform on [0, 1).  Callers seed the state with constants, so that builds repeat. */
static inline double
next_uniform(uint64_t *state)
{
	*state += UINT64_C(0x9e3779b97f4a7c15);
	return (double) (int64_t) (mix_bits(*state) >> 11) * 0x1p-53;
}

/* Uniform on the integers from 0 to n - 1. */
static inline int
next_below(uint64_t *state, int n)
{
	return (int) (next_uniform(state) * n);
}

#endif
