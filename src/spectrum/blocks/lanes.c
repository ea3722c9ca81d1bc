/*
 * lanes.c
 *		Laying blocks out for integration.
 */
#include "spectrum/blocks/lanes.h"

#define UNSEEN_ROWS 2.0F /* in sample rows; see fill_tally() */

/* The blocks must not change, or be freed, while this is in use. */
Lanes *
lanes_new(const Blocks *blocks)
{
	Lanes *lanes = NEW_ARRAY(Lanes, 1);

	lanes->blocks = blocks;
	lanes->rows = (double) blocks_rows(blocks);
	lanes->ngroups = blocks_ngroups(blocks);
	lanes->padded = (lanes->ngroups + LANES - 1) / LANES * LANES;
	lanes->lo = NEW_ARRAY(float, (size_t) lanes->padded * blocks->naxes);
	lanes->hi = NEW_ZEROED(float, (size_t) lanes->padded * blocks->naxes);
	lanes->groups = NEW_ZEROED(LaneGroup *, lanes->ngroups);
	for (int i = 0; i < lanes->padded * blocks->naxes; i++)
		lanes->lo[i] = MAX_AXIS_WIDTH;
	for (int b = 0; b < blocks->n; b++)
		for (int a = 0; a < blocks->naxes; a++)
		{
			Side side = block_sides(blocks, b)[a];
			int at = a * lanes->padded + b / LANES;

			lanes->lo[at] = MIN_OF(lanes->lo[at], blocks->axes[a].edges[side.first]);
			lanes->hi[at] = MAX_OF(lanes->hi[at], blocks->axes[a].edges[side.last + 1]);
		}
	return lanes;
}

static int16_t
to_fraction(float value)
{
	return (int16_t) (CLAMP(value, -1.0F, 1.0F) * FRACTION_ONE);
}

/* Sets the sides and the place of the terms on one axis.  Spare lanes repeat the last block. */
static void
shape_axis(const Blocks *blocks, int first_block, int a, GroupAxis *shape)
{
	Side all = block_sides(blocks, first_block)[a];

	for (int lane = 0; lane < LANES; lane++)
	{
		int b = MIN_OF(first_block + lane, blocks->n - 1);
		Side side = block_sides(blocks, b)[a];

		shape->lo[lane] = blocks->axes[a].edges[side.first];
		shape->hi[lane] = blocks->axes[a].edges[side.last + 1];
		all = (Side){MIN_OF(all.first, side.first), MAX_OF(all.last, side.last),
					 MAX_OF(all.order, side.order)};
	}
	shape->first_cell = all.first;
	shape->nterms =
		(int16_t) (axis_is_tallied(&blocks->axes[a]) ? all.last - all.first + 2 : all.order);
}

/*
 * Cells that deletions have overdrawn count as empty.  A cell that a sample found empty may not be,
 * so some rows that the sample could have missed are spread over the side.
 */
static void
fill_tally(const Blocks *blocks, int b, int a, const float *sums, LaneGroup *group)
{
	const GroupAxis *shape = &group->axes[a];
	Fractions *terms = group->terms + shape->first_term;
	Side side = block_sides(blocks, b)[a];
	const float *edges = blocks->axes[a].edges + side.first;
	float sign = blocks->blocks[b].rows < 0 ? -1 : 1;
	float unseen = UNSEEN_ROWS * (float) (blocks->unit - 1) + 1e-6F;
	float total = unseen;
	float running = 0;

	for (int i = 0; i < side.order; i++)
		total += MAX_OF(sign * sums[i], 0);
	for (int edge = side.first - shape->first_cell + 1, i = 0; edge < shape->nterms; edge++, i++)
	{
		float share = 1;

		if (i < side.order - 1)
		{
			running += MAX_OF(sign * sums[i], 0);
			share =
				(running + unseen * (edges[i + 1] - edges[0]) / (edges[side.order] - edges[0])) /
				total;
		}
		terms[edge].lane[b % LANES] = to_fraction(share);
	}
}

static void
fill_lane(const Blocks *blocks, int b, const float *sums, LaneGroup *group)
{
	const BlockHead *block = &blocks->blocks[b];
	float scale = block->rows != 0 ? 1 / (float) block->rows : 0;

	group->rows[b % LANES] = (float) block->rows;
	for (int a = 0; a < blocks->naxes; sums += block_sides(blocks, b)[a++].order)
	{
		if (axis_is_tallied(&blocks->axes[a]))
			fill_tally(blocks, b, a, sums, group);
		else
			for (int u = 0; u < block_sides(blocks, b)[a].order; u++)
				group->terms[group->axes[a].first_term + u].lane[b % LANES] =
					to_fraction(sums[u] * scale);
	}
}

/* Leaving a group packed until a query reaches it keeps a connection's first plan quick. */
const LaneGroup *
lanes_lay_out(const Lanes *lanes, int number)
{
	const Blocks *blocks = lanes->blocks;
	int first = number * LANES;
	size_t size = sizeof(LaneGroup) + blocks->naxes * sizeof(GroupAxis);
	GroupAxis shapes[MAX_AXES];
	float unpacked[LANES * MAX_AXES * MAX_TALLY_CELLS];
	int first_sum = blocks->blocks[first].first_sum;
	const float *sums = blocks->sums ? blocks->sums + first_sum : unpacked;
	int nterms = 0;
	LaneGroup *group;

	if (blocks->sums == NULL)
		blocks_unpack_group(blocks, number, unpacked);

	for (int a = 0; a < blocks->naxes; nterms += shapes[a++].nterms)
	{
		shape_axis(blocks, first, a, &shapes[a]);
		shapes[a].first_term = nterms;
	}
	size += nterms * sizeof(Fractions);
	group = memset(host_alloc_beside(lanes, size), 0, size);
	group->terms = (Fractions *) (group->axes + blocks->naxes);
	memcpy(group->axes, shapes, blocks->naxes * sizeof(GroupAxis));
	for (int b = first; b < MIN_OF(first + LANES, blocks->n); b++)
		fill_lane(blocks, b, sums + (blocks->blocks[b].first_sum - first_sum), group);
	lanes->groups[number] = group;
	return group;
}
