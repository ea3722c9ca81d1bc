/*
 * draft.c
 *		Starting a draft, adding and removing its blocks, and finishing it.
 */
#include "spectrum/blocks/draft.h"

#include "spectrum/blocks/placer.h"

static Draft
draft_new(const Blocks *like)
{
	Draft draft = {.blocks = *like,
				   .links = NEW_ARRAY(DraftLink, like->n + 1),
				   .first = NO_BLOCK,
				   .last = NO_BLOCK,
				   .block_room = like->n + 1,
				   .sum_room = like->nsums + 1};

	draft.blocks.n = draft.blocks.nsums = 0;
	draft.blocks.blocks = NEW_ARRAY(BlockHead, draft.block_room);
	draft.blocks.sides = NEW_ARRAY(Side, (size_t) draft.block_room * like->naxes);
	draft.blocks.sums = NEW_ARRAY(float, draft.sum_room);
	return draft;
}

static void
make_room(Draft *draft, int nsums)
{
	Blocks *blocks = &draft->blocks;

	if (blocks->n == draft->block_room)
	{
		draft->block_room *= 2;
		draft->links = RESIZE(draft->links, DraftLink, draft->block_room);
		blocks->blocks = RESIZE(blocks->blocks, BlockHead, draft->block_room);
		blocks->sides = RESIZE(blocks->sides, Side, (size_t) draft->block_room * blocks->naxes);
	}
	if (blocks->nsums + nsums > draft->sum_room)
	{
		draft->sum_room = blocks->nsums + blocks->nsums / 2 + nsums;
		blocks->sums = RESIZE(blocks->sums, float, draft->sum_room);
	}
}

static void
link_blocks(Draft *draft, int left, int right)
{
	*(left == NO_BLOCK ? &draft->first : &draft->links[left].next) = right;
	*(right == NO_BLOCK ? &draft->last : &draft->links[right].previous) = left;
}

/*
 * Lists a new block after another, and returns its number.  Its sums are zero, and its tallies get
 * their orders here.  Pointers into the draft are void afterwards, and "sides" must not be one.
 */
int
draft_add(Draft *draft, int after, const Side *sides, int64_t rows, int sampled)
{
	Blocks *blocks = &draft->blocks;
	int next = after == NO_BLOCK ? draft->first : draft->links[after].next;
	int b = blocks->n;

	make_room(draft, blocks->naxes * MAX_TALLY_CELLS);
	blocks->blocks[blocks->n++] =
		(BlockHead){rows, CLAMP(sampled, 1, MAX_AXIS_WIDTH), blocks->nsums};
	for (int a = 0; a < blocks->naxes; a++)
	{
		Side side = sides[a];

		if (axis_is_tallied(&blocks->axes[a]) || side.first == side.last)
			side.order = tally_order(side);
		block_sides(blocks, b)[a] = side;
		memset(blocks->sums + blocks->nsums, 0, side.order * sizeof(float));
		blocks->nsums += side.order;
	}
	link_blocks(draft, after, b);
	link_blocks(draft, b, next);
	draft->nlisted++;
	return b;
}

void
draft_remove(Draft *draft, int b)
{
	link_blocks(draft, draft->links[b].previous, draft->links[b].next);
	draft->nlisted--;
}

/* Cuts a block's cosines on the axes in the mask to the terms that are worth their bits. */
void
draft_shorten_series(Draft *draft, int b, uint32_t axes, double price)
{
	Blocks *blocks = &draft->blocks;
	Side *sides = block_sides(blocks, b);
	float *kept = blocks->sums + blocks->blocks[b].first_sum;
	const float *sums = kept;

	for (int a = 0; a < blocks->naxes; a++)
	{
		Series series = {&blocks->axes[a], sides[a], (double) blocks->blocks[b].rows, sums};

		if ((axes >> a & 1) && !axis_is_tallied(series.axis))
			sides[a].order =
				series_worthwhile_order(&series, series_step(blocks, &blocks->blocks[b], a), price);
		memmove(kept, sums, sides[a].order * sizeof(float));
		kept += sides[a].order;
		sums += series.side.order;
	}
	if (b == blocks->n - 1)
		blocks->nsums = (int) (kept - blocks->sums);
}

static void
add_moved_block(Draft *draft, const Blocks *blocks, int b, const AxisGrowth *growths)
{
	Side sides[MAX_AXES];
	uint32_t no_longer_tallied = 0;
	float *sums;
	int moved;

	for (int a = 0; a < blocks->naxes; a++)
	{
		const CellMove *moves = growths[a].moves;

		sides[a] = block_sides(blocks, b)[a];
		if (moves == NULL)
			continue;
		sides[a].first = (int16_t) moves[sides[a].first].cell;
		sides[a].last = (int16_t) moves[sides[a].last].cell;
		if (axis_is_tallied(&growths[a].old) && !axis_is_tallied(&blocks->axes[a]))
		{
			sides[a].order = MAX_ORDER;
			no_longer_tallied |= UINT32_C(1) << a;
		}
	}
	moved = draft_add(draft, draft->last, sides, blocks->blocks[b].rows, blocks->blocks[b].sampled);
	sums = draft->blocks.sums + draft->blocks.blocks[moved].first_sum;
	for (int a = 0; a < blocks->naxes; a++)
	{
		Series series = block_series(blocks, b, a);
		Side side = block_sides(&draft->blocks, moved)[a];

		series.axis = &growths[a].old;
		series_add_to(&series, growths[a].moves, &blocks->axes[a], side, sums);
		sums += side.order;
	}
	draft_shorten_series(draft, moved, no_longer_tallied, USUAL_PRICE);
}

/* A draft of blocks whose axes have just grown, with every row where its keys now lie. */
Draft
draft_on_grown_axes(const Blocks *blocks, const AxisGrowth *growths)
{
	Draft draft = draft_new(blocks);

	for (int a = 0; a < blocks->naxes; a++)
		draft.moving |= (uint32_t) growths[a].is_moving << a;
	for (int b = 0; b < blocks->n; b++)
	{
		host_poll();
		add_moved_block(&draft, blocks, b, growths);
	}
	return draft;
}

/*
 * Rounds at random, as placer_finish() does.  What deletions have left beyond that which any rows
 * could sum to is noise, and would only take bits.
 */
static void
copy_rounded(const Blocks *from, int b, float *sums, uint64_t *random)
{
	for (int a = 0; a < from->naxes; a++)
	{
		Series series = block_series(from, b, a);
		double step = series_step(from, &from->blocks[b], a);
		double most = fabs(series.rows);
		double least = axis_is_tallied(series.axis) ? 0 : -most;

		for (int i = 0; i < series.side.order; i++)
			*sums++ = (float) round_at_random(CLAMP(series.sums[i], least, most), step, random);
	}
}

/* The listed blocks, ready to be stored.  The draft is freed. */
Blocks
draft_finish(Draft *draft)
{
	const Blocks *blocks = &draft->blocks;
	Draft done = draft_new(blocks);
	uint64_t random = mix_bits((uint64_t) blocks_rows(blocks) + (uint64_t) blocks->nsums);

	for (int b = draft->first; b != NO_BLOCK; b = draft->links[b].next)
	{
		int copy = draft_add(&done, done.last, block_sides(blocks, b), blocks->blocks[b].rows,
							 blocks->blocks[b].sampled);

		copy_rounded(blocks, b, done.blocks.sums + done.blocks.blocks[copy].first_sum, &random);
	}
	host_free(blocks->blocks);
	host_free(blocks->sides);
	host_free(blocks->sums);
	host_free(draft->links);
	host_free(done.links);
	return done.blocks;
}
