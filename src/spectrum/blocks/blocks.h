/*
 * blocks.h
 *		The block method: many small boxes, each with a short spectrum of its own.
 *
 * A block has a count of rows and, on each axis, a side and a series of sums.  Within a block the
 * axes are taken to be independent; the blocks are cut so that they nearly are.
 *
 * With x the position along the side, from 0 to 1, sum u is that over the rows of the mean of
 * cos(u pi x) across the row's cell.  On an axis with few values the series is a tally instead: the
 * rows in each cell.  That is as short as the cosines, and also knows which cells are empty.
 *
 * Both are sums over rows, so rows can be added and taken away.
 */
#ifndef DCTSEL_BLOCKS_H
#define DCTSEL_BLOCKS_H

#include "spectrum/axes/sample.h"

#define MAX_BLOCKS 65536
#define BYTES_PER_BLOCK 40 /* at least, on average: more blocks would slow planning */
#define MAX_ORDER 31
#define GROUP_BLOCKS 8 /* whose sums are stored as one run, which can be read by itself */

/* An array of sample rows as cells has this many more, so that vector loads may overrun. */
#define CELL_PADDING 8

/* The cells that a block covers on one axis, both ends included, and the length of its series. */
typedef struct Side
{
	int16_t first;
	int16_t last;
	int16_t order;
} Side;

typedef struct BlockHead
{
	int64_t rows;
	int sampled;   /* the sample rows that it was made from */
	int first_sum; /* its series follow each other, axis by axis */
} BlockHead;

/* Sums that are still in their stored form.  The bytes belong to whoever asked for decoding. */
typedef struct PackedSums
{
	BitReader reader;
	bool signed_tallies;
	uint64_t *starts; /* the bit at which each group starts, and one more */
} PackedSums;

typedef struct Blocks
{
	int naxes;
	const Axis *axes;
	int n;
	BlockHead *blocks;
	Side *sides; /* block after block */
	int nsums;
	float *sums; /* NULL while they are packed */
	PackedSums packed;
	double unit; /* see series_step() */

	/* While fitting: for each axis, a mask of the others that are in a thin pair with it. */
	uint32_t paired[MAX_AXES];
} Blocks;

/* The tree that the blocks were cut by.  It is not stored, but routes the rows of a full scan. */
typedef struct TreeNode
{
	int16_t axis; /* -1 in a leaf */
	int16_t cut;  /* cells up to here go to the first child */
	int child;	  /* the first of two, or a leaf's block */
} TreeNode;

typedef struct Tree
{
	int n;
	TreeNode *nodes;
} Tree;

/* A side of one cell has nothing to tally. */
static inline int16_t
tally_order(Side side)
{
	return (int16_t) (side.last > side.first ? side.last - side.first + 1 : 0);
}

/* In sample rows.  It is a little over the sampling noise of a sum, which is sqrt(rows / 2). */
static inline double
cosine_step(const BlockHead *block)
{
	return 0.75 * sqrt(block->sampled);
}

/* Sums are stored as multiples of this. */
static inline double
series_step(const Blocks *blocks, const BlockHead *block, int axis)
{
	return blocks->unit * (axis_is_tallied(&blocks->axes[axis]) ? 1 : cosine_step(block));
}

static inline int
blocks_ngroups(const Blocks *blocks)
{
	return (blocks->n + GROUP_BLOCKS - 1) / GROUP_BLOCKS;
}

static inline Side *
block_sides(const Blocks *blocks, int b)
{
	return blocks->sides + (size_t) b * blocks->naxes;
}

/* tree.c */
extern Tree tree_grow(Blocks *blocks, int16_t *cells, int nrows, size_t bits, int most,
					  double noise);

/* blocks_fit.c */
extern Tree blocks_fit(Blocks *blocks, const Sample *sample, int16_t *cells, size_t bytes,
					   size_t memory);
extern size_t blocks_fit_series(Blocks *blocks, const int16_t *cells, size_t bytes);

/* blocks_codec.c */
extern size_t block_frame_bits(const Blocks *blocks, const Side *sides, int sampled);
extern double block_stored_bits(const Blocks *blocks, int b);
extern void blocks_write(BitWriter *writer, const Blocks *blocks);
extern size_t blocks_stored_size(const Blocks *blocks);
extern void blocks_read(BitReader *reader, Blocks *blocks);
extern bool blocks_unpack_group(const Blocks *blocks, int group, float *sums);
extern bool blocks_unpack(Blocks *blocks);

#define ORDER_BITS 5 /* that a cosine series takes before its sums, unless it has none */

/* blocks.c */
extern void blocks_index_sums(Blocks *blocks);
extern void blocks_clear(Blocks *blocks);
extern bool blocks_same_basis(const Blocks *a, const Blocks *b);
extern void blocks_add(Blocks *into, const Blocks *other, int sign);
extern int64_t blocks_rows(const Blocks *blocks);
extern double blocks_sampled(const Blocks *blocks);
extern double blocks_imbalance(const Blocks *blocks, int64_t written);

#endif
