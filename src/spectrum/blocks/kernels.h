/*
 * kernels.h
 *		The block method's inner loops, in one version for each instruction set.
 */
#ifndef DCTSEL_KERNELS_H
#define DCTSEL_KERNELS_H

#include "spectrum/blocks/lanes.h"
#include "spectrum/space/processor.h"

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
	/* Adds the rows to a side's cosine sums. */
	void (*sum_cosines)(const Axis *axis, Side side, const SideRows *rows, double *sums);

	/*
	 * The rows in a box, given by the spans of each axis in the mask.  None may be empty.  Unless
	 * "each" is NULL, every block's part is also added to its entry; there are LANES for a group.
	 */
	double (*integrate_blocks)(const Lanes *lanes, uint32_t axes, const Spans *spans, float *each);
} Kernels;

extern const Kernels portable_kernels;
extern const Kernels avx2_kernels; /* empty on other processors */

static inline const Kernels *
kernels(void)
{
	return kernels_use_avx2 ? &avx2_kernels : &portable_kernels;
}

#endif
