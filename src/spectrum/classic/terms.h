/*
 * terms.h
 *		The terms of a classic spectrum: their frequencies and coefficients.
 */
#ifndef DCTSEL_CLASSIC_TERMS_H
#define DCTSEL_CLASSIC_TERMS_H

#include "spectrum/axes/axis.h"
#include "spectrum/classic/zone.h"

#define MAX_PARTITIONS 1024
#define MAX_GRID_SIDE (MAX_PARTITIONS + 4) /* with NULL, NaN and the infinities */
#define MAX_TERMS 200000

typedef struct Classic
{
	Grid grid;
	const Axis *axes;
	int64_t rows;
	int nterms;
	uint16_t *indices; /* term after term; the first is all zeros */
	double *coefficients;

	/*
	 * Set by classic_prepare().  The kernels work from a table with an entry for each axis and
	 * frequency above zero, and a term is the product of the entries that its factors name.
	 * Entry 0 is the constant 1, and pads the terms that have fewer than "nfactors".
	 */
	int first_entry[MAX_COLUMNS + 1];
	int nfactors;
	uint16_t *factors;
} Classic;

#endif
