/*
 * series.h
 *		One block's series on one axis: reading it, and carrying it over to another side.
 */
#ifndef DCTSEL_SERIES_H
#define DCTSEL_SERIES_H

#include "spectrum/axes/axis_growth.h"
#include "spectrum/blocks/blocks.h"

/* A price is what a term must explain for each bit that it takes, in squared steps. */
#define USUAL_PRICE 0.4

/* New rows keep nearly every term, as they are known exactly and are asked for most. */
#define PRICE_FOR_NEW_ROWS 0.03

typedef struct Series
{
	const Axis *axis;
	Side side;
	double rows;
	const float *sums;
} Series;

extern Series block_series(const Blocks *blocks, int b, int axis);
extern double series_share_below(const Series *series, double position);
extern double series_cell_share(const Series *series, int cell);
extern void series_add_to(const Series *from, const CellMove *moves, const Axis *axis, Side side,
						  float *sums);
extern int16_t series_worthwhile_order(const Series *series, double step, double price);

#endif
