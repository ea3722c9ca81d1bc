/*
 * placer.h
 *		Placing rows into blocks, and adding them to the blocks' sums.
 */
#ifndef DCTSEL_PLACER_H
#define DCTSEL_PLACER_H

#include "spectrum/blocks/blocks.h"

#define MARGIN_DIVISOR 8 /* a row may lie this fraction of a side's cells outside it */

typedef struct Placer Placer;

static inline float
side_width(const Axis *axis, Side side)
{
	return axis->edges[side.last + 1] - axis->edges[side.first];
}

static inline Side
side_around(Side a, Side b)
{
	return (Side){MIN_OF(a.first, b.first), MAX_OF(a.last, b.last), MAX_OF(a.order, b.order)};
}

static inline Side
side_with_margin(const Axis *axis, Side side)
{
	int margin = axis_is_tallied(axis) || axis->kind == KEYS_CATEGORY
					 ? 0
					 : (side.last - side.first + 1) / MARGIN_DIVISOR;

	return (Side){(int16_t) MAX_OF(side.first - margin, 0),
				  (int16_t) MIN_OF(side.last + margin, INT16_MAX), 0};
}

static inline bool
has_all_cells(const int16_t *cells, int naxes)
{
	for (int a = 0; a < naxes; a++)
		if (cells[a] == NO_CELL)
			return false;
	return true;
}

static inline bool
sides_hold(const Side *sides, const int16_t *cells, int naxes)
{
	for (int a = 0; a < naxes; a++)
		if (cells[a] < sides[a].first || cells[a] > sides[a].last)
			return false;
	return true;
}

static inline void
move_inside(const Side *sides, int16_t *cells, int naxes)
{
	for (int a = 0; a < naxes; a++)
		cells[a] = CLAMP(cells[a], sides[a].first, sides[a].last);
}

/* To one of the two nearest multiples of a step, so that the mean of many results is the value. */
static inline double
round_at_random(double value, double step, uint64_t *random)
{
	return step * floor(value / step + next_uniform(random));
}

extern Placer *placer_new(Blocks *blocks, const Tree *tree);
extern void placer_route(const Placer *placer, int16_t *cells, int nrows, int *found);
extern void placer_add(Placer *placer, int block, const int16_t *cells, int64_t weight);
extern void placer_finish(Placer *placer, bool rounds);

#endif
