/*
 * placer.c
 *		Placing rows into blocks, and adding them to the blocks' sums.
 *
 * Sides are tight around a sample, so other rows of the same kind often lie just outside.  Those
 * are moved onto the nearest face.  A row that is further out belongs to no block: forcing it into
 * one would hide just the change that matters.
 */
#include "spectrum/blocks/placer.h"

#include "spectrum/blocks/kernels.h"

#define WAITING_ROWS 32 /* for each block, so that the kernel gets whole vectors */
#define RUN_BLOCKS 32	/* that a search can pass over at once */
#define DESCENTS 256	/* that are made together */

struct Placer
{
	Blocks *blocks;
	const Tree *tree;
	Side *reach;	 /* each side with its margin */
	Side *run_reach; /* around those of each run of blocks */
	double *sums;	 /* of the new rows */
	int *nwaiting;
	int16_t *cells;
	float *weights;
};

/* Blocks that follow each other lie near each other. */
static Side *
reach_of_runs(const Side *reach, int nblocks, int naxes)
{
	Side *runs = NEW_ARRAY(Side, (nblocks / RUN_BLOCKS + 1) * naxes);

	for (int b = 0; b < nblocks; b++, reach += naxes)
	{
		Side *run = runs + (size_t) (b / RUN_BLOCKS) * naxes;

		for (int a = 0; a < naxes; a++)
			run[a] = b % RUN_BLOCKS == 0 ? reach[a] : side_around(run[a], reach[a]);
	}
	return runs;
}

/* "tree" is optional, and faster than a search of all blocks. */
Placer *
placer_new(Blocks *blocks, const Tree *tree)
{
	Placer *placer = NEW_ARRAY(Placer, 1);
	size_t nsides = (size_t) blocks->n * blocks->naxes;

	*placer = (Placer){.blocks = blocks,
					   .tree = tree && tree->n > 0 ? tree : NULL,
					   .reach = NEW_ARRAY(Side, nsides),
					   .sums = NEW_ZEROED(double, blocks->nsums),
					   .nwaiting = NEW_ZEROED(int, blocks->n),
					   .cells = NEW_ARRAY(int16_t, nsides * WAITING_ROWS),
					   .weights = NEW_ARRAY(float, (size_t) blocks->n *WAITING_ROWS)};
	for (size_t s = 0; s < nsides; s++)
		placer->reach[s] = side_with_margin(&blocks->axes[s % blocks->naxes], blocks->sides[s]);
	placer->run_reach = reach_of_runs(placer->reach, blocks->n, blocks->naxes);
	return placer;
}

/* The block that holds a row, else the first that nearly does, else -1. */
static int
search_blocks(const Placer *placer, const int16_t *cells)
{
	int naxes = placer->blocks->naxes;
	int near = -1;

	if (!has_all_cells(cells, naxes))
		return -1;
	for (int b = 0; b < placer->blocks->n; b++)
		if (b % RUN_BLOCKS == 0 &&
			!sides_hold(placer->run_reach + (size_t) (b / RUN_BLOCKS) * naxes, cells, naxes))
			b += RUN_BLOCKS - 1;
		else if (sides_hold(placer->reach + (size_t) b * naxes, cells, naxes))
		{
			if (sides_hold(block_sides(placer->blocks, b), cells, naxes))
				return b;
			near = near < 0 ? b : near;
		}
	return near;
}

/* Finds the leaves of some rows, a level at a time, so that no step waits for the one before. */
static void
descend(const Tree *tree, const int16_t *cells, int naxes, int nrows, int *found)
{
	int moving[DESCENTS];
	int n = tree->nodes[0].axis >= 0 ? nrows : 0;

	for (int r = 0; r < nrows; r++)
	{
		found[r] = 0;
		moving[r] = r;
	}
	for (int kept; n > 0; n = kept)
	{
		kept = 0;
		for (int i = 0; i < n; i++)
		{
			int r = moving[i];
			TreeNode node = tree->nodes[found[r]];

			found[r] = node.child + (cells[r * naxes + node.axis] > node.cut);
			moving[kept] = r;
			kept += tree->nodes[found[r]].axis >= 0;
		}
	}
	for (int r = 0; r < nrows; r++)
		found[r] = tree->nodes[found[r]].child;
}

/* Finds each row's block, or -1, and moves the row inside it. */
void
placer_route(const Placer *placer, int16_t *cells, int nrows, int *found)
{
	int naxes = placer->blocks->naxes;

	for (int r = 0; placer->tree && r < nrows; r += DESCENTS)
		descend(placer->tree, cells + (size_t) r * naxes, naxes, MIN_OF(DESCENTS, nrows - r),
				found + r);
	for (int r = 0; r < nrows; r++, cells += naxes)
	{
		if (!placer->tree)
			found[r] = search_blocks(placer, cells);
		else if (sides_hold(block_sides(placer->blocks, found[r]), cells, naxes))
			continue;
		else if (!sides_hold(placer->reach + (size_t) found[r] * naxes, cells, naxes))
			found[r] = -1;
		if (found[r] >= 0)
			move_inside(block_sides(placer->blocks, found[r]), cells, naxes);
	}
}

static void
sum_waiting(Placer *placer, int b)
{
	const Blocks *blocks = placer->blocks;
	const Side *sides = block_sides(blocks, b);
	double *sums = placer->sums + blocks->blocks[b].first_sum;
	SideRows rows = {placer->cells + (size_t) b * WAITING_ROWS * blocks->naxes, blocks->naxes,
					 placer->weights + (size_t) b * WAITING_ROWS, placer->nwaiting[b]};

	for (int a = 0; a < blocks->naxes; sums += sides[a++].order, rows.cells++)
	{
		if (sides[a].order == 0)
			continue;
		if (axis_is_tallied(&blocks->axes[a]))
			for (int r = 0; r < rows.n; r++)
				sums[rows.cells[(size_t) r * rows.stride] - sides[a].first] += rows.weights[r];
		else
			kernels()->sum_cosines(&blocks->axes[a], sides[a], &rows, sums);
	}
	placer->nwaiting[b] = 0;
}

void
placer_add(Placer *placer, int block, const int16_t *cells, int64_t weight)
{
	int naxes = placer->blocks->naxes;
	size_t at = (size_t) block * WAITING_ROWS + placer->nwaiting[block];

	for (int a = 0; a < naxes; a++)
		placer->cells[at * naxes + a] = cells[a];
	placer->weights[at] = (float) weight;
	placer->blocks->blocks[block].rows += weight;
	if (++placer->nwaiting[block] == WAITING_ROWS)
		sum_waiting(placer, block);
}

/*
 * Adds the new sums to the blocks' own.  If "rounds", they are rounded to the stored step at
 * random, so that many small changes add up where plain rounding would drop each.
 */
void
placer_finish(Placer *placer, bool rounds)
{
	Blocks *blocks = placer->blocks;
	uint64_t random = mix_bits((uint64_t) blocks_rows(blocks));

	for (int b = 0; b < blocks->n; b++)
	{
		const BlockHead *block = &blocks->blocks[b];
		int at = block->first_sum;

		if (placer->nwaiting[b] > 0)
			sum_waiting(placer, b);
		for (int a = 0; a < blocks->naxes; a++)
		{
			double step = series_step(blocks, block, a);

			for (int left = block_sides(blocks, b)[a].order; left > 0; left--, at++)
				blocks->sums[at] +=
					(float) (rounds ? round_at_random(placer->sums[at], step, &random)
									: placer->sums[at]);
		}
	}
	host_free(placer->reach);
	host_free(placer->run_reach);
	host_free(placer->sums);
	host_free(placer->cells);
	host_free(placer->weights);
}
