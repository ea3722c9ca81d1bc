/*
 * strips.h
 *		How the rows of each block lie along one axis, in a form that is quick to add up.
 *
 * The axis is cut into bins, each of one or more cells.  A block's series is replaced by a few
 * strips: runs of bins over which its rows are taken to be spread evenly.  Then
 * weights can be carried from the blocks to the bins, or back, in one pass over the strips' ends.
 */
#ifndef DCTSEL_SPECTRUM_JOINS_STRIPS_H
#define DCTSEL_SPECTRUM_JOINS_STRIPS_H

#include "spectrum/spectrum.h"

/* Where a strip starts or ends, the density of its block's rows changes. */
typedef struct Step
{
	uint16_t bin;
	uint16_t lane; /* the block's place in its group */
	float change;  /* in the share of the block's rows for each unit of width */
} Step;

typedef struct Strips
{
	const Spectrum *spectrum;
	const Axis *axis;
	int nbins;
	int *first_cells; /* of each bin, and one more */
	KeyRange *keys;	  /* of each bin of an ordered axis */
	double *widths;	  /* of each bin */
	double *rows;	  /* of the whole table in each bin */
	Step *steps;
	int *group_starts; /* the first step of each group of blocks, and one more */
	double narrowness; /* the mean logarithm of the axis's width over that of a row's block */
} Strips;

/* An array with an entry for each block has this many. */
static inline int
padded_blocks(const Spectrum *spectrum)
{
	return spectrum->lanes->ngroups * LANES;
}

/* In several parts, so that the processor need not wait for one addition after another. */
static inline double
sum_of(const double *values, int n)
{
	double sums[4] = {0};
	int i = 0;

	for (; i + 4 <= n; i += 4)
		for (int j = 0; j < 4; j++)
			sums[j] += values[i + j];
	for (; i < n; i++)
		sums[0] += values[i];
	return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static inline double *
copy_of(const double *values, int n)
{
	return memcpy(NEW_ARRAY(double, n), values, n * sizeof(double));
}

static inline void
multiply(double *restrict product, const double *restrict factors, int n)
{
	for (int i = 0; i < n; i++)
		product[i] *= factors[i];
}

extern Strips *strips_new(const Spectrum *spectrum, int axis);
extern void strips_spread(const Strips *strips, const double *by_block, double *by_bin);
extern void strips_average(const Strips *strips, const double *weights, double *by_bin,
						   double *by_block);

#endif
