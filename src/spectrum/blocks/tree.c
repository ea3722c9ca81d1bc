/*
 * tree.c
 *		Cutting a sample into blocks, the most useful cut first.
 */
#include "spectrum/blocks/cut.h"
#include "spectrum/space/priority_queue.h"

/* What is known of a node while the tree grows. */
typedef struct Part
{
	int first_row;
	int nrows;
	size_t bits; /* that it takes as a block, with its tallies and without its cosines */
	Cut cut;
} Part;

typedef struct Grower
{
	Blocks *blocks;
	int16_t *cells;
	CutFinder *finder;
	Tree tree;
	Part *parts;
	Side *sides;
	Queue queue;
	size_t bits; /* of all leaves */
} Grower;

static size_t
tally_bits(const int16_t *cells, int nrows, int naxes, Side side)
{
	int rows[MAX_TALLY_CELLS] = {0};
	size_t bits = 0;

	if (side.first == side.last)
		return 0;
	for (int r = 0; r < nrows; r++)
		rows[cells[(size_t) r * naxes]]++;
	for (int cell = side.first; cell <= side.last; cell++)
		bits += code_length(rows[cell], 0);
	return bits;
}

/* Rows are compared eight cells at a time, reading past each into the next or into the padding. */
typedef int16_t CellVector __attribute__((vector_size(16), aligned(2)));

static void
find_sides(const int16_t *cells, int nrows, int naxes, Side *sides)
{
	for (int base = 0; base < naxes; base += 8)
	{
		CellVector least = *(const CellVector *) (cells + base);
		CellVector most = least;

		for (int r = 1; r < nrows; r++)
		{
			CellVector row = *(const CellVector *) (cells + (size_t) r * naxes + base);

			least ^= (least ^ row) & (row < least);
			most ^= (most ^ row) & (row > most);
		}
		for (int a = base; a < MIN_OF(base + 8, naxes); a++)
			sides[a] = (Side){least[a - base], most[a - base], 0};
	}
}

static void
add_leaf(Grower *grower, int first_row, int nrows)
{
	int naxes = grower->blocks->naxes;
	int node = grower->tree.n++;
	const int16_t *cells = grower->cells + (size_t) first_row * naxes;
	Side *sides = grower->sides + (size_t) node * naxes;
	Part *part = &grower->parts[node];

	find_sides(cells, nrows, naxes, sides);
	*part = (Part){first_row, nrows, block_frame_bits(grower->blocks, sides, nrows),
				   cut_find(grower->finder, cells, nrows, sides)};
	for (int a = 0; a < naxes; a++)
		if (axis_is_tallied(&grower->blocks->axes[a]))
			part->bits += tally_bits(cells + a, nrows, naxes, sides[a]);
	grower->bits += part->bits;
	grower->tree.nodes[node] = (TreeNode){.axis = -1};
	if (part->cut.axis >= 0)
		queue_push(&grower->queue, part->cut.priority, node);
}

/*
 * Moves the rows at or below the cut to the front, and returns how many they are.  Rows are copied
 * whichever way they go, since a branch on that would be mispredicted half of the time.
 */
static int
partition(int16_t *cells, int16_t *scratch, int nrows, int naxes, Cut cut)
{
	int16_t *lower = scratch;
	int16_t *upper = scratch + (size_t) nrows * naxes + CELL_PADDING;
	int16_t *upper_start = upper;

	for (const int16_t *row = cells; row < cells + (size_t) nrows * naxes; row += naxes)
	{
		int step = row[cut.axis] <= cut.cell ? naxes : 0;

		for (int base = 0; base < naxes; base += 8)
			*(CellVector *) (lower + base) = *(CellVector *) (upper + base) =
				*(const CellVector *) (row + base);
		lower += step;
		upper += naxes - step;
	}
	memcpy(cells, scratch, (lower - scratch) * sizeof(int16_t));
	memcpy(cells + (lower - scratch), upper_start, (upper - upper_start) * sizeof(int16_t));
	return (int) ((lower - scratch) / naxes);
}

/*
 * Puts the rows in random order.  partition() keeps their order, so the first rows of any block are
 * then a fair sample of it, whether the table was sorted, repeated itself or had no order at all.
 */
static void
shuffle_rows(int16_t *cells, int nrows, int naxes)
{
	uint64_t random = 0;

	for (int r = nrows - 1; r > 0; r--)
	{
		int16_t *row = cells + (size_t) r * naxes;
		int16_t *other = cells + (size_t) next_below(&random, r + 1) * naxes;

		for (int a = 0; a < naxes; a++)
		{
			int16_t cell = row[a];

			row[a] = other[a];
			other[a] = cell;
		}
	}
}

/* Numbers the leaves from left to right, so that neighbours in space are stored together. */
static void
collect_leaves(Grower *grower)
{
	Blocks *blocks = grower->blocks;
	int *stack = NEW_ARRAY(int, grower->tree.n);
	int depth = 0;

	blocks->blocks = NEW_ZEROED(BlockHead, grower->tree.n / 2 + 1);
	blocks->sides = NEW_ARRAY(Side, (size_t) (grower->tree.n / 2 + 1) * blocks->naxes);
	if (grower->tree.n > 0)
		stack[depth++] = 0;
	while (depth > 0)
	{
		int number = stack[--depth];
		TreeNode *node = &grower->tree.nodes[number];

		if (node->axis >= 0)
		{
			stack[depth++] = node->child + 1;
			stack[depth++] = node->child;
			continue;
		}
		node->child = blocks->n++;
		blocks->blocks[node->child].sampled = grower->parts[number].nrows;
		memcpy(blocks->sides + (size_t) node->child * blocks->naxes,
			   grower->sides + (size_t) number * blocks->naxes, blocks->naxes * sizeof(Side));
	}
	host_free(stack);
}

/*
 * Makes at most "most" blocks, which take about "bits" before their cosines, and sets their sides
 * and sample sizes.  The rows of "cells" are left sorted by block.
 */
Tree
tree_grow(Blocks *blocks, int16_t *cells, int nrows, size_t bits, int most, double noise)
{
	int naxes = blocks->naxes;
	int16_t *scratch = NEW_ARRAY(int16_t, 2 * ((size_t) nrows * naxes + CELL_PADDING));
	Grower grower = {.blocks = blocks,
					 .cells = cells,
					 .finder = cut_finder_new(blocks, noise),
					 .tree = {0, NEW_ARRAY(TreeNode, 2 * most)},
					 .parts = NEW_ARRAY(Part, 2 * most),
					 .sides = NEW_ARRAY(Side, (size_t) 2 * most * naxes),
					 .queue = queue_new(most)};

	shuffle_rows(cells, nrows, naxes);
	if (nrows > 0)
		add_leaf(&grower, 0, nrows);
	while (grower.queue.n > 0 && grower.bits < bits && grower.tree.n + 2 < 2 * most)
	{
		int node = queue_pop(&grower.queue);
		Part part = grower.parts[node];
		int lower = partition(cells + (size_t) part.first_row * naxes, scratch, part.nrows, naxes,
							  part.cut);

		host_poll();
		grower.tree.nodes[node] =
			(TreeNode){(int16_t) part.cut.axis, (int16_t) part.cut.cell, grower.tree.n};
		grower.bits -= part.bits;
		add_leaf(&grower, part.first_row, lower);
		add_leaf(&grower, part.first_row + lower, part.nrows - lower);
	}
	collect_leaves(&grower);
	host_free(scratch);
	host_free(grower.parts);
	host_free(grower.sides);
	return grower.tree;
}
