/*
 * blocks_fit.c
 *		Choosing the length of each block's series.
 *
 * Every cosine series is computed to its full order, and cut to the order at which what it explains
 * most exceeds what its bits are worth.  The price of a bit is the lowest at which everything fits.
 */
#include "spectrum/blocks/blocks.h"
#include "spectrum/blocks/kernels.h"

#define FRAME_SHARE 0.8 /* of the bytes, at most, for sides and tallies */
#define ORDER_POWER 0.7 /* how much less a high frequency matters to a range */
#define ROUNDING 0.4	/* below a half, as zeros are cheap to store */
#define LOWEST_PRICE 0.01
#define HIGHEST_PRICE 1e6

/* A cosine series at its full order.  Entry o of the last two is for the series cut to order o. */
typedef struct Offer
{
	float sums[MAX_ORDER];
	float benefit[MAX_ORDER + 1];
	uint16_t bits[MAX_ORDER + 1];
} Offer;

/*
 * Rounds the sums as they will be stored, and appraises them.  A sum's benefit is the fall in
 * squared error, in units of its variance among random rows, less what of that is sampling noise.
 */
static void
appraise(Offer *offer, const double *sums, const BlockHead *block, double noise,
		 const double *weights)
{
	double step = cosine_step(block);
	double chance = block->sampled / 2.0;
	double benefit = 0;
	int bits = ORDER_BITS;

	for (int u = 0; u < MAX_ORDER; u++)
	{
		int64_t steps = (int64_t) (sums[u] / step + copysign(ROUNDING, sums[u]));
		double error = sums[u] - (double) steps * step;

		bits += code_length(fold_sign(steps), 0);
		benefit +=
			weights[u] * ((sums[u] * sums[u] - error * error) / chance - (steps ? noise : 0));
		offer->sums[u] = (float) ((double) steps * step);
		offer->benefit[u + 1] = (float) benefit;
		offer->bits[u + 1] = (uint16_t) bits;
	}
}

/* One for each side; those with nothing to offer stay zero. */
static Offer *
collect_offers(const Blocks *blocks, const int16_t *cells, double noise)
{
	Offer *offers = NEW_ZEROED(Offer, (size_t) blocks->n * blocks->naxes);
	double weights[MAX_ORDER];

	for (int u = 0; u < MAX_ORDER; u++)
		weights[u] = pow(u + 1, -ORDER_POWER);
	for (int b = 0; b < blocks->n; cells += (size_t) blocks->blocks[b++].sampled * blocks->naxes)
		for (int a = 0; a < blocks->naxes; a++)
		{
			Side side = block_sides(blocks, b)[a];
			SideRows rows = {cells + a, blocks->naxes, NULL, blocks->blocks[b].sampled};
			double sums[MAX_ORDER] = {0};

			if (axis_is_tallied(&blocks->axes[a]) || side.first == side.last)
				continue;
			host_poll();
			side.order = MAX_ORDER;
			kernels()->sum_cosines(&blocks->axes[a], side, &rows, sums);
			appraise(&offers[(size_t) b * blocks->naxes + a], sums, &blocks->blocks[b], noise,
					 weights);
		}
	return offers;
}

static int
best_order(const Offer *offer, float price)
{
	int best = 0;
	float most = 0;

	for (int order = 1; order <= MAX_ORDER && offer->bits[1] > 0; order++)
	{
		float profit = offer->benefit[order] - price * (float) offer->bits[order];

		best = profit > most ? order : best;
		most = MAX_OF(most, profit);
	}
	return best;
}

static float
find_price(const Offer *offers, int noffers, double bits)
{
	double cheap = LOWEST_PRICE;
	double dear = HIGHEST_PRICE;

	while (dear > 1.02 * cheap)
	{
		double price = sqrt(cheap * dear);
		double used = 0;

		host_poll();
		for (int i = 0; i < noffers; i++)
			used += offers[i].bits[best_order(&offers[i], (float) price)];
		*(used > bits ? &cheap : &dear) = price;
	}
	return (float) dear;
}

/* Sets every series at the given price, scaled from the sample to the table. */
static void
keep_series(Blocks *blocks, const Offer *offers, const int16_t *cells, float price)
{
	int naxes = blocks->naxes;
	float *sums;

	for (int s = 0; s < blocks->n * naxes; s++)
		blocks->sides[s].order =
			(int16_t) (axis_is_tallied(&blocks->axes[s % naxes]) ? tally_order(blocks->sides[s])
																 : best_order(&offers[s], price));
	blocks_index_sums(blocks);
	if (blocks->sums)
		host_free(blocks->sums);
	sums = blocks->sums = NEW_ZEROED(float, blocks->nsums);

	for (int b = 0; b < blocks->n; cells += (size_t) blocks->blocks[b++].sampled * naxes)
		for (int a = 0; a < naxes; sums += block_sides(blocks, b)[a++].order)
		{
			Side side = block_sides(blocks, b)[a];

			if (!axis_is_tallied(&blocks->axes[a]))
				memcpy(sums, offers[(size_t) b * naxes + a].sums, side.order * sizeof(float));
			else
				for (int r = 0; side.order > 0 && r < blocks->blocks[b].sampled; r++)
					sums[cells[(size_t) r * naxes + a] - side.first]++;
		}
	for (int i = 0; i < blocks->nsums; i++)
		blocks->sums[i] *= (float) blocks->unit;
}

/* Divides the table's rows among the blocks, losing none to rounding. */
static void
share_out_rows(Blocks *blocks, int64_t table_rows)
{
	double sampled = 0;
	int64_t given = 0;

	for (int b = 0; b < blocks->n; b++)
	{
		sampled += blocks->blocks[b].sampled;
		blocks->blocks[b].rows =
			(b + 1 < blocks->n ? (int64_t) (sampled * blocks->unit) : table_rows) - given;
		given += blocks->blocks[b].rows;
	}
}

/* 0 if the sample is the whole table, and near 1 if it is a small part. */
static double
sampling_noise(const Blocks *blocks)
{
	return 1 - 1 / blocks->unit;
}

/*
 * Chooses the series so that the blocks take at most "bytes" when stored, if they can.  "cells"
 * must be as blocks_fit() left them.  Returns the bytes that the blocks would take with no cosines.
 */
size_t
blocks_fit_series(Blocks *blocks, const int16_t *cells, size_t bytes)
{
	Offer *offers = collect_offers(blocks, cells, sampling_noise(blocks));
	size_t bare;

	/* The cosines get what is left once all else is stored, less room for the groups' lengths. */
	keep_series(blocks, offers, cells, INFINITY);
	bare = blocks_stored_size(blocks) + 2 * (size_t) blocks_ngroups(blocks);
	keep_series(
		blocks, offers, cells,
		find_price(offers, blocks->n * blocks->naxes, 8 * ((double) bytes - (double) bare)));
	host_free(offers);
	return bare;
}

/*
 * Cuts a sample, given as cells, into blocks that will suit "bytes" when stored, using about
 * "memory" now.  The axes must be set.  The blocks have no series until blocks_fit_series() is
 * called.
 */
Tree
blocks_fit(Blocks *blocks, const Sample *sample, int16_t *cells, size_t bytes, size_t memory)
{
	size_t most = MIN_OF(bytes / BYTES_PER_BLOCK, memory / (2 * sizeof(Offer) * blocks->naxes));
	Tree tree;

	blocks->unit = sample_unit(sample);
	tree = tree_grow(blocks, cells, sample->n, (size_t) (8 * FRAME_SHARE * (double) bytes),
					 (int) CLAMP(most, 1, MAX_BLOCKS), sampling_noise(blocks));
	share_out_rows(blocks, sample->table_rows);
	return tree;
}
