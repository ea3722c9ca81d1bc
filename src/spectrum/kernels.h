/*
 * kernels.h
 *		The inner loops, in one version for each instruction set.
 */
#ifndef DCTSEL_KERNELS_H
#define DCTSEL_KERNELS_H

#include "spectrum/classic.h"
#include "spectrum/lanes.h"

/* The cells that some rows have on one axis. */
typedef struct SideRows
{
	const int16_t *cells;
	int stride;
	const float *weights; /* NULL if all are 1 */
	int n;
} SideRows;

typedef struct Kernels
{
	const char *name;

	/* Adds the rows to a side's cosine sums. */
	void (*sum_cosines)(const Axis *axis, Side side, const SideRows *rows, double *sums);

	/* The rows in a box, given by the spans of each axis in the mask.  None may be empty. */
	double (*integrate_blocks)(const Lanes *lanes, uint32_t axes, const Spans *spans);

	void (*sum_classic)(Classic *classic, const uint16_t *buckets, const int64_t *weights, int n,
						double scale);
	double (*integrate_classic)(const Classic *classic, const double *entries);
} Kernels;

/* The version in use: portable until kernels_choose() is called. */
extern const Kernels *kernels;
extern const Kernels portable_kernels;

extern const Kernels *vector_kernels(void);
extern void kernels_choose(bool allow_vector);

#endif
