/*
 * search.c
 *		Finding the block that a written row is likeliest to belong with.
 *
 * Once folds have added and merged blocks, those may overlap.  So the densest are tried first.
 */
#include "spectrum/blocks/search.h"

#include "spectrum/axes/axis_growth.h"
#include "spectrum/blocks/placer.h"
#include "spectrum/space/priority_queue.h"

/* A block that has missed many rows may only have paused, so its odds then fall more slowly. */
#define MISSED_ROWS_OF_PAUSE 6

/* Distances are measured in sides, each taken to be longer by this share of its axis. */
#define LEAST_SIDE_SHARE 0.01F

/* The arrays are in the order in which the blocks are tried. */
struct Search
{
	const Blocks *blocks;
	int *numbers;
	Side *sides;
	Side *reach;		 /* each side with its margin */
	Side hull[MAX_AXES]; /* of those */
};

/*
 * The logarithm of how likely a block makes a row that it could take.  That is by its density, and
 * on a rising axis also by how many of its rows should have come between its end and "newest".
 */
static double
likelihood(const Blocks *blocks, int b, uint32_t rising, const int *newest)
{
	double density = (double) MAX_OF(blocks->blocks[b].rows, 1);
	double missed = 0;

	for (int a = 0; a < blocks->naxes; a++)
	{
		const Axis *axis = &blocks->axes[a];
		Side side = block_sides(blocks, b)[a];
		double since = axis->edges[newest[a] + 1] - axis->edges[side.last + 1];

		density /= side_width(axis, side) / axis_width(axis);
		if (rising >> a & 1)
			missed = MAX_OF(missed, blocks->blocks[b].sampled * since / side_width(axis, side));
	}
	return log(density) - fmin(missed, MISSED_ROWS_OF_PAUSE * (1 + log1p(missed)));
}

static void
sort_blocks(Search *search, uint32_t rising)
{
	const Blocks *blocks = search->blocks;
	Queue queue = queue_new(blocks->n);
	int newest[MAX_AXES] = {0}; /* the last cell that a block ends in, of those of finite keys */

	for (int a = 0; a < blocks->naxes; a++)
		for (int b = 0, top = axis_top_cell(&blocks->axes[a]); b < blocks->n; b++)
			if (block_sides(blocks, b)[a].last <= top)
				newest[a] = MAX_OF(newest[a], block_sides(blocks, b)[a].last);
	for (int b = 0; b < blocks->n; b++)
		queue_push(&queue, likelihood(blocks, b, rising, newest), b);
	for (int i = 0; i < blocks->n; i++)
		search->numbers[i] = queue_pop(&queue);
	host_free(queue.items);
}

/*
 * Both masks are of axes.  Sides have no margin on the moving ones.  On the rising ones, each is
 * taken to reach to the greatest finite key.
 */
Search *
search_new(const Blocks *blocks, uint32_t moving, uint32_t rising)
{
	size_t nsides = (size_t) blocks->n * blocks->naxes;
	Search *search = NEW_ARRAY(Search, 1);

	*search = (Search){blocks, NEW_ARRAY(int, blocks->n), NEW_ARRAY(Side, nsides),
					   NEW_ARRAY(Side, nsides)};
	sort_blocks(search, rising);
	for (int a = 0; a < blocks->naxes; a++)
	{
		int top = rising >> a & 1 ? axis_top_cell(&blocks->axes[a]) : NO_CELL;

		search->hull[a] = (Side){INT16_MAX, 0, 0};
		for (int i = 0; i < blocks->n; i++)
		{
			Side side = block_sides(blocks, search->numbers[i])[a];
			size_t at = (size_t) i * blocks->naxes + a;

			side.last = (int16_t) MAX_OF(side.last, top);
			search->sides[at] = side;
			search->reach[at] = moving >> a & 1 ? side : side_with_margin(&blocks->axes[a], side);
			search->hull[a] = side_around(search->hull[a], search->reach[at]);
		}
	}
	return search;
}

/* The first block that holds a row, else the first that nearly does, else NO_BLOCK. */
int
search_holder(const Search *search, const int16_t *cells)
{
	int naxes = search->blocks->naxes;
	int near = NO_BLOCK;

	if (!sides_hold(search->hull, cells, naxes))
		return NO_BLOCK;
	for (int i = 0; i < search->blocks->n; i++)
		if (sides_hold(search->reach + (size_t) i * naxes, cells, naxes))
		{
			if (sides_hold(search->sides + (size_t) i * naxes, cells, naxes))
				return search->numbers[i];
			near = near == NO_BLOCK ? search->numbers[i] : near;
		}
	return near;
}

/* The block that would have to grow least to hold a row.  "distance" is set to that share of it. */
int
search_nearest(const Search *search, const int16_t *cells, double *distance)
{
	const Blocks *blocks = search->blocks;
	float least = INFINITY;
	int nearest = 0;

	for (int i = 0; i < blocks->n && least > 0; i++)
	{
		const Side *sides = search->sides + (size_t) i * blocks->naxes;
		float growth = 0;

		for (int a = 0; a < blocks->naxes && growth < least; a++)
		{
			const Axis *axis = &blocks->axes[a];
			float width = side_width(axis, sides[a]);

			if (cells[a] >= sides[a].first && cells[a] <= sides[a].last)
				continue;

			/* Neighbours among a category's values need have nothing in common. */
			growth += axis->kind == KEYS_CATEGORY;
			growth +=
				(side_width(axis, side_around(sides[a], (Side){cells[a], cells[a]})) - width) /
				(width + LEAST_SIDE_SHARE * (float) axis_width(axis));
		}
		nearest = growth < least ? i : nearest;
		least = MIN_OF(least, growth);
	}
	*distance = least;
	return search->numbers[nearest];
}

void
search_free(Search *search)
{
	host_free(search->numbers);
	host_free(search->sides);
	host_free(search->reach);
	host_free(search);
}
