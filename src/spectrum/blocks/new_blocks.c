/*
 * new_blocks.c
 *		Putting written rows into a draft, with new blocks for those that no block holds.
 *
 * The rows of one fold are too few to be cut as finely as a table's sample was.  But today's orders
 * are mostly like yesterday's.  So a row that lies only later than some block goes to a "sequel" of
 * that block, which has the same sides on the axes that do not rise.  If the rows have not changed,
 * the two will merge at no loss.  The rest are cut into blocks as in a build.
 */
#include "spectrum/blocks/draft.h"

#include "spectrum/blocks/placer.h"

/* A sequel may get this many times the rows that its block would lead one to expect, and a few. */
#define SEQUEL_EXCESS 3
#define SEQUEL_SPARE_ROWS 8

/* Rows that are cut afresh get up to a block for this many. */
#define ROWS_PER_FRESH_BLOCK 6
#define MOST_FRESH_BLOCKS 1024

/* A sequel's sides may be longer than its block's by this share, to reach a row. */
#define MOST_WIDENING 0.5

typedef enum Destination
{
	TO_BLOCK,
	TO_SEQUEL,
	TO_FRESH_BLOCK
} Destination;

typedef struct Routing
{
	Draft *draft;
	CellRows rows;
	int *blocks; /* of each row, or whose sequel it goes to */
	Destination *destinations;
	uint32_t rising; /* a mask of the axes on which most rows that no block holds are the newest */
} Routing;

static int16_t *
cells_of(const Routing *routing, int r)
{
	return routing->rows.cells + (size_t) r * routing->draft->blocks.naxes;
}

/* A deleted row that no block holds is left to take_stray_deletions(). */
static void
route_to_blocks(Routing *routing)
{
	Search *search = search_new(&routing->draft->blocks, routing->draft->moving, 0);

	for (int r = 0; r < routing->rows.n; r++)
	{
		int b = search_holder(search, cells_of(routing, r));

		host_poll();
		routing->blocks[r] = b;
		routing->destinations[r] =
			b == NO_BLOCK && routing->rows.weights[r] > 0 ? TO_FRESH_BLOCK : TO_BLOCK;
	}
	search_free(search);
}

static bool
is_rising(const Routing *routing, int a)
{
	const Blocks *blocks = &routing->draft->blocks;
	int newest = 0; /* the first cell that lies beyond the blocks, or at the top */
	int votes = 0;

	for (int b = 0; b < blocks->n; b++)
		if (block_sides(blocks, b)[a].last <= axis_top_cell(&blocks->axes[a]))
			newest = MAX_OF(newest, block_sides(blocks, b)[a].last + 1);
	while (newest > 0 && axis_is_at_top(&blocks->axes[a], newest - 1))
		newest--;
	for (int r = 0; r < routing->rows.n; r++)
		if (routing->destinations[r] != TO_BLOCK)
			votes += cells_of(routing, r)[a] >= newest ? 1 : -1;
	return votes > 0;
}

static void
route_to_sequels(Routing *routing)
{
	const Blocks *blocks = &routing->draft->blocks;
	Search *search;

	for (int a = 0; a < blocks->naxes; a++)
		if ((routing->draft->moving >> a & 1) && is_rising(routing, a))
			routing->rising |= UINT32_C(1) << a;
	search = search_new(blocks, routing->rising, routing->rising);
	for (int r = 0; r < routing->rows.n; r++)
	{
		double distance = 0;

		if (routing->destinations[r] == TO_BLOCK)
			continue;
		host_poll();
		if ((routing->blocks[r] = search_holder(search, cells_of(routing, r))) == NO_BLOCK)
			routing->blocks[r] = search_nearest(search, cells_of(routing, r), &distance);
		if (distance <= MOST_WIDENING)
			routing->destinations[r] = TO_SEQUEL;
	}
	search_free(search);
}

/* What is known of the rows that would go to one block's sequel. */
typedef struct Sequel
{
	int npoints;
	int64_t rows;
	int block; /* once it is made */
	Side sides[MAX_AXES];
} Sequel;

/* Whether a block's rows have gone on much as they were, and are not enough for several blocks. */
static bool
sequel_is_apt(const Routing *routing, int b, const Sequel *sequel, double mean_rows)
{
	const Blocks *blocks = &routing->draft->blocks;
	double longer = 0;

	for (int a = 0; a < blocks->naxes; a++)
	{
		const Axis *axis = &blocks->axes[a];
		Side side = block_sides(blocks, b)[a];

		longer =
			MAX_OF(longer, (axis->edges[sequel->sides[a].last + 1] - axis->edges[side.last + 1]) /
							   side_width(axis, side));
	}
	return sequel->npoints <= SEQUEL_SPARE_ROWS ||
		   (double) sequel->rows <= MIN_OF(SEQUEL_EXCESS * (double) blocks->blocks[b].rows * longer,
										   MAX_OF(mean_rows, (double) blocks->blocks[b].rows)) +
										SEQUEL_SPARE_ROWS;
}

static void
gather_sequel(const Routing *routing, int r, Sequel *sequel)
{
	const Blocks *blocks = &routing->draft->blocks;
	const int16_t *cells = cells_of(routing, r);

	for (int a = 0; a < blocks->naxes; a++)
	{
		Side own = {cells[a], cells[a], 0};
		Side earlier = block_sides(blocks, routing->blocks[r])[a];
		Side reach = side_with_margin(&blocks->axes[a], earlier);
		bool rises = routing->rising >> a & 1;

		if (sequel->npoints == 0)
			sequel->sides[a] = rises ? (Side){cells[a], cells[a], MAX_ORDER} : earlier;
		if (rises || !sides_hold(&reach, &cells[a], 1))
			sequel->sides[a] = side_around(sequel->sides[a], own);
	}
	sequel->npoints++;
	sequel->rows += routing->rows.weights[r];
}

/* Each sequel is listed right after its block. */
static void
add_sequels(Routing *routing)
{
	Draft *draft = routing->draft;
	int n = draft->blocks.n;
	double mean_rows = (double) blocks_rows(&draft->blocks) / n;
	Sequel *sequels = NEW_ZEROED(Sequel, n);

	for (int r = 0; r < routing->rows.n; r++)
		if (routing->destinations[r] == TO_SEQUEL)
			gather_sequel(routing, r, &sequels[routing->blocks[r]]);
	for (int b = 0; b < n; b++)
		sequels[b].block =
			sequels[b].npoints > 0 && sequel_is_apt(routing, b, &sequels[b], mean_rows)
				? draft_add(draft, b, sequels[b].sides, 0, 1)
				: NO_BLOCK;
	for (int r = 0; r < routing->rows.n; r++)
		if (routing->destinations[r] == TO_SEQUEL &&
			(routing->blocks[r] = sequels[routing->blocks[r]].block) == NO_BLOCK)
			routing->destinations[r] = TO_FRESH_BLOCK;
	host_free(sequels);
}

static int
leaf_of(const Tree *tree, const int16_t *cells)
{
	const TreeNode *node = tree->nodes;

	while (node->axis >= 0)
		node = &tree->nodes[node->child + (cells[node->axis] > node->cut)];
	return node->child;
}

static void
add_fresh_blocks(Routing *routing)
{
	Draft *draft = routing->draft;
	Blocks fresh = draft->blocks;
	int16_t *cells = NEW_ZEROED(int16_t, (size_t) routing->rows.n * fresh.naxes + CELL_PADDING);
	int first = draft->blocks.n;
	int n = 0;
	Tree tree;

	for (int r = 0; r < routing->rows.n; r++)
		if (routing->destinations[r] == TO_FRESH_BLOCK)
			memcpy(cells + (size_t) n++ * fresh.naxes, cells_of(routing, r),
				   fresh.naxes * sizeof(int16_t));

	/* No earlier cut has followed a thin pair here, so small blocks must not neglect it. */
	memset(fresh.paired, 0, sizeof fresh.paired);
	fresh.n = 0;
	tree = tree_grow(&fresh, cells, n, SIZE_MAX,
					 MIN_OF(n / ROWS_PER_FRESH_BLOCK + 1, MOST_FRESH_BLOCKS), 0);
	for (int b = 0; b < fresh.n; b++)
	{
		for (int a = 0; a < fresh.naxes; a++)
			block_sides(&fresh, b)[a].order = MAX_ORDER;
		draft_add(draft, draft->last, block_sides(&fresh, b), 0, 1);
	}
	for (int r = 0; r < routing->rows.n; r++)
		if (routing->destinations[r] == TO_FRESH_BLOCK)
			routing->blocks[r] = first + leaf_of(&tree, cells_of(routing, r));
	host_free(cells);
}

static void
sum_row(const Routing *routing, Placer *placer, int r, int b)
{
	const Blocks *blocks = &routing->draft->blocks;

	move_inside(block_sides(blocks, b), cells_of(routing, r), blocks->naxes);
	placer_add(placer, b, cells_of(routing, r), routing->rows.weights[r]);
}

static void
sum_rows(const Routing *routing)
{
	Placer *placer = placer_new(&routing->draft->blocks, NULL);

	for (int r = 0; r < routing->rows.n; r++)
		if (routing->blocks[r] != NO_BLOCK)
			sum_row(routing, placer, r, routing->blocks[r]);
	placer_finish(placer, false);
}

/*
 * A deleted row was counted somewhere, though a sample may have left no block where it lies.  That
 * may have been just now, in a new block: thinned points do not cancel.
 */
static void
take_stray_deletions(const Routing *routing)
{
	Search *search = search_new(&routing->draft->blocks, routing->draft->moving, 0);
	Placer *placer = placer_new(&routing->draft->blocks, NULL);

	for (int r = 0; r < routing->rows.n; r++)
	{
		double distance;

		if (routing->blocks[r] != NO_BLOCK)
			continue;
		host_poll();
		sum_row(routing, placer, r, search_nearest(search, cells_of(routing, r), &distance));
	}
	placer_finish(placer, false);
	search_free(search);
}

/*
 * Adds the rows, and returns how many went to new blocks.  Their cells are left as they were
 * counted.  The draft must have a block, and none that was removed.
 */
int64_t
draft_take_rows(Draft *draft, CellRows rows)
{
	Routing routing = {draft, rows, NEW_ARRAY(int, rows.n), NEW_ARRAY(Destination, rows.n)};
	Blocks *blocks = &draft->blocks;
	int nold = blocks->n;
	int first_fresh;
	int64_t in_new_blocks = 0;

	route_to_blocks(&routing);
	route_to_sequels(&routing);
	add_sequels(&routing);
	first_fresh = blocks->n;
	add_fresh_blocks(&routing);
	sum_rows(&routing);
	take_stray_deletions(&routing);
	for (int b = draft->moving ? 0 : nold; b < blocks->n; b++)
	{
		blocks->blocks[b].sampled = sampled_for(blocks, blocks->blocks[b].rows);
		in_new_blocks += b < nold ? 0 : blocks->blocks[b].rows;
		if (b >= nold)
			draft_shorten_series(draft, b, b >= first_fresh ? UINT32_MAX : routing.rising,
								 PRICE_FOR_NEW_ROWS);
	}
	host_free(routing.blocks);
	host_free(routing.destinations);
	return in_new_blocks;
}
