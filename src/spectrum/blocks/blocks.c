/*
 * blocks.c
 *		Whole-spectrum arithmetic for the block method.
 */
#include "spectrum/blocks/blocks.h"

/* Works out where each block's sums are, from the orders. */
void
blocks_index_sums(Blocks *blocks)
{
	blocks->nsums = 0;
	for (int b = 0; b < blocks->n; b++)
	{
		blocks->blocks[b].first_sum = blocks->nsums;
		for (int a = 0; a < blocks->naxes; a++)
			blocks->nsums += block_sides(blocks, b)[a].order;
	}
}

/* Leaves the basis, with no rows in it. */
void
blocks_clear(Blocks *blocks)
{
	for (int b = 0; b < blocks->n; b++)
		blocks->blocks[b].rows = 0;
	memset(blocks->sums, 0, blocks->nsums * sizeof(float));
}

bool
blocks_same_basis(const Blocks *a, const Blocks *b)
{
	return a->n == b->n && memcmp(a->sides, b->sides, sizeof(Side) * a->n * a->naxes) == 0;
}

void
blocks_add(Blocks *into, const Blocks *other, int sign)
{
	for (int b = 0; b < into->n; b++)
		into->blocks[b].rows += sign * other->blocks[b].rows;
	for (int i = 0; i < into->nsums; i++)
		into->sums[i] += (float) sign * other->sums[i];
}

int64_t
blocks_rows(const Blocks *blocks)
{
	int64_t rows = 0;

	for (int b = 0; b < blocks->n; b++)
		rows += blocks->blocks[b].rows;
	return rows;
}

double
blocks_sampled(const Blocks *blocks)
{
	double sampled = 0;

	for (int b = 0; b < blocks->n; b++)
		sampled += blocks->blocks[b].sampled;
	return sampled;
}

/*
 * The share of the rows that would have to move for the blocks to have their sampled shares, less
 * what so many rows, written at random, would cause by chance.
 */
double
blocks_imbalance(const Blocks *blocks, int64_t written)
{
	double rows = (double) blocks_rows(blocks);
	double sampled = blocks_sampled(blocks);
	double moved = 0;

	for (int b = 0; rows > 0 && b < blocks->n; b++)
	{
		double share = blocks->blocks[b].sampled / sampled;

		moved += fabs((double) blocks->blocks[b].rows - share * rows) -
				 sqrt(2 / PI * share * (double) written);
	}
	return MAX_OF(moved, 0) / 2 / MAX_OF(rows, 1);
}
