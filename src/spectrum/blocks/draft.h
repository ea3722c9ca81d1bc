/*
 * draft.h
 *		A draft: blocks while a fold changes their number and their shapes.
 *
 * A block's series lie between those of others, so one that changes is added anew at the end.  A
 * list tells which blocks count, and in what order.  Sums are not rounded until the draft is done.
 */
#ifndef DCTSEL_DRAFT_H
#define DCTSEL_DRAFT_H

#include "spectrum/blocks/search.h"
#include "spectrum/blocks/series.h"

typedef struct DraftLink
{
	int previous;
	int next;
} DraftLink;

typedef struct Draft
{
	Blocks blocks;
	DraftLink *links; /* for each block */
	int first;
	int last;
	int nlisted;
	int block_room;
	int sum_room;

	/*
	 * A mask of the moving axes.  Rows that come and go along those leave the blocks as apt as they
	 * were, so if there is one, each block's "sampled" follows its rows and no imbalance arises.
	 */
	uint32_t moving;
} Draft;

/* Rows as cells, all of which they have, with their weights. */
typedef struct CellRows
{
	int n;
	int16_t *cells;
	int64_t *weights;
} CellRows;

/* The sample rows that a build would have made a block of so many rows from. */
static inline int
sampled_for(const Blocks *blocks, int64_t rows)
{
	return (int) CLAMP(rint((double) rows / blocks->unit), 1, MAX_AXIS_WIDTH);
}

/* draft.c */
extern Draft draft_on_grown_axes(const Blocks *blocks, const AxisGrowth *growths);
extern int draft_add(Draft *draft, int after, const Side *sides, int64_t rows, int sampled);
extern void draft_remove(Draft *draft, int b);
extern void draft_shorten_series(Draft *draft, int b, uint32_t axes, double price);
extern Blocks draft_finish(Draft *draft);

/* new_blocks.c */
extern int64_t draft_take_rows(Draft *draft, CellRows rows);

/* merge.c */
extern void draft_merge(Draft *draft, size_t bytes, double small_rows);

#endif
