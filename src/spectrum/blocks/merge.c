/*
 * merge.c
 *		Merging the blocks of a draft until they fit their bytes, those first that lose least.
 *
 * Only neighbours in the list are merged: the two halves of a cut, or a block and its sequel.  What
 * a merge loses is what a cut would gain.  If two blocks differ along one axis alone, the series of
 * that axis can tell it.  All that the other axes say about which block a row is in, is lost.
 */
#include "spectrum/blocks/draft.h"

#include "spectrum/blocks/placer.h"
#include "spectrum/space/priority_queue.h"

#define SHARED_BINS 8 /* of the stretch that two sides have in common */

/* Cosines follow a step in the density well, unless the stretch on one side of it is narrow. */
#define STEP_WEIGHT 0.05
#define NARROW_SHARE (2.0 / MAX_ORDER)

/* A loss below this, in nats, is chance.  */
#define CHANCE_LOSS 4

/* The newest rows are asked for most, and most finely, so what they lose counts for more. */
#define NEWEST_SHARE (1.0 / 16)
#define NEWEST_WEIGHT 8

/* Blocks that were cut a fold at a time do less, so there may be this many times a build's. */
#define MORE_BLOCKS 1.25

/* How the rows of two blocks are spread over some bins of one axis. */
typedef struct Comparison
{
	int n;
	double shares[2][MAX_TALLY_CELLS];
} Comparison;

/* Two blocks that were neighbours when they were appraised. */
typedef struct Candidate
{
	int left;
	int right;
} Candidate;

typedef struct Merger
{
	Draft *draft;
	Queue queue; /* of candidates, the least loss first */
	Candidate *candidates;
	int ncandidates;
	bool *is_gone; /* for each block */
	double small_rows;
	double bits; /* of the listed blocks */
} Merger;

static double
part_information(double rows, double expected)
{
	return rows > 0 ? rows * logf((float) (rows / expected)) : 0;
}

/* The mutual information between a row's bin and its block, times the rows. */
static double
information(const Comparison *comparison, const double *rows)
{
	double totals[2] = {0, 0};
	double nats = 0;

	for (int i = 0; i < 2; i++)
		for (int bin = 0; bin < comparison->n; bin++)
			totals[i] += MAX_OF(comparison->shares[i][bin], 0);
	for (int bin = 0; bin < comparison->n; bin++)
	{
		double here[2];

		for (int i = 0; i < 2; i++)
			here[i] = rows[i] * MAX_OF(comparison->shares[i][bin], 0) / MAX_OF(totals[i], 1e-9);
		for (int i = 0; i < 2; i++)
			nats += part_information(here[i], (here[0] + here[1]) * rows[i] / (rows[0] + rows[1]));
	}
	return nats;
}

static void
compare_tallies(const Series *pair, Comparison *comparison)
{
	Side both = side_around(pair[0].side, pair[1].side);

	comparison->n = both.last - both.first + 1;
	for (int i = 0; i < 2; i++)
		for (int bin = 0; bin < comparison->n; bin++)
			comparison->shares[i][bin] = series_cell_share(&pair[i], both.first + bin);
}

/* The ends of two sides in ascending order.  Between the middle two they overlap, or neither is. */
static bool
sort_ends(const Series *pair, double *ends)
{
	const float *edges = pair->axis->edges;
	double inner_lo = edges[MAX_OF(pair[0].side.first, pair[1].side.first)];
	double inner_hi = edges[MIN_OF(pair[0].side.last, pair[1].side.last) + 1];

	ends[0] = edges[MIN_OF(pair[0].side.first, pair[1].side.first)];
	ends[1] = MIN_OF(inner_lo, inner_hi);
	ends[2] = MAX_OF(inner_lo, inner_hi);
	ends[3] = edges[MAX_OF(pair[0].side.last, pair[1].side.last) + 1];
	return inner_lo < inner_hi;
}

static void
compare_cosines(const Series *pair, const double *ends, int shared, Comparison *comparison)
{
	comparison->n = shared + 2;
	for (int i = 0; i < 2; i++)
	{
		double before = 0;

		for (int bin = 0; bin <= shared; bin++)
		{
			double below =
				series_share_below(&pair[i], ends[1] + (ends[2] - ends[1]) * bin / shared);

			comparison->shares[i][bin] = below - before;
			before = below;
		}
		comparison->shares[i][shared + 1] = 1 - before;
	}
}

/* What one series loses of the steps in density where either side ends. */
static double
loss_at_steps(const Comparison *comparison, const double *ends, const double *rows)
{
	double here[3] = {0, 0, 0};
	double total = 0;
	double nats = 0;

	for (int bin = 0; bin < comparison->n; bin++)
		for (int i = 0; i < 2; i++)
		{
			double part = rows[i] * MAX_OF(comparison->shares[i][bin], 0);

			here[(bin > 0) + (bin == comparison->n - 1)] += part;
			total += part;
		}
	for (int i = 0; i < 3; i++)
	{
		double share = (ends[i + 1] - ends[i]) / (ends[3] - ends[0]);
		double expected = total * share;

		if (share > 0)
			nats += (here[i] == 0 || share < NARROW_SHARE ? 1 : STEP_WEIGHT) *
					(part_information(here[i], expected) - here[i] + expected);
	}
	return nats;
}

/* In nats, of the rows that a build would have sampled. */
static double
merge_loss(const Blocks *blocks, int left, int right)
{
	double rows[2] = {fabs((double) blocks->blocks[left].rows) / blocks->unit + 1e-3,
					  fabs((double) blocks->blocks[right].rows) / blocks->unit + 1e-3};
	double loss = 0;
	double most = 0;

	for (int a = 0; a < blocks->naxes; a++)
	{
		Series pair[2] = {block_series(blocks, left, a), block_series(blocks, right, a)};
		Comparison comparison;
		double ends[4];
		double nats;

		if (axis_is_tallied(&blocks->axes[a]))
			compare_tallies(pair, &comparison);
		else
		{
			bool has_terms = pair[0].side.order + pair[1].side.order > 0;

			compare_cosines(pair, ends, sort_ends(pair, ends) && has_terms ? SHARED_BINS : 1,
							&comparison);
			loss += loss_at_steps(&comparison, ends, rows);
		}
		nats = information(&comparison, rows);
		loss += nats;
		most = MAX_OF(most, nats);
	}
	return loss - most;
}

static bool
has_only_newest_rows(const Draft *draft, int b)
{
	for (uint32_t left = draft->moving; left; left &= left - 1)
	{
		const Axis *axis = &draft->blocks.axes[__builtin_ctz(left)];
		int first = block_sides(&draft->blocks, b)[__builtin_ctz(left)].first;
		int top = axis_top_cell(axis);

		if (first <= top && axis->edges[first] > (1 - NEWEST_SHARE) * axis->edges[top + 1])
			return true;
	}
	return false;
}

static void
offer(Merger *merger, int left, int right)
{
	const Blocks *blocks = &merger->draft->blocks;
	double loss;

	if (left == NO_BLOCK || right == NO_BLOCK)
		return;
	loss = merge_loss(blocks, left, right);
	if (has_only_newest_rows(merger->draft, left) || has_only_newest_rows(merger->draft, right))
		loss *= NEWEST_WEIGHT;

	/* Blocks that say nothing now still let later writes be counted where they fall. */
	if ((double) MIN_OF(blocks->blocks[left].rows, blocks->blocks[right].rows) > merger->small_rows)
		loss = MAX_OF(loss, CHANCE_LOSS);
	merger->candidates[merger->ncandidates] = (Candidate){left, right};
	queue_push(&merger->queue, -loss, merger->ncandidates++);
}

/* Returns the new block, which is listed in the place of the two. */
static int
merge_blocks(Draft *draft, Candidate pair)
{
	Blocks *blocks = &draft->blocks;
	BlockHead left = blocks->blocks[pair.left];
	BlockHead right = blocks->blocks[pair.right];
	int64_t rows = left.rows + right.rows;
	Side sides[MAX_AXES];
	uint32_t reshaped = 0;
	uint32_t with_new_rows = 0; /* a mask of the moving axes whose top it reaches */
	float *sums;
	int merged;

	for (int a = 0; a < blocks->naxes; a++)
	{
		Side one = block_sides(blocks, pair.left)[a];
		Side other = block_sides(blocks, pair.right)[a];

		sides[a] = side_around(one, other);
		if (one.first == other.first && one.last == other.last)
			continue;
		sides[a].order = MAX_ORDER;
		reshaped |= UINT32_C(1) << a;
		if ((draft->moving >> a & 1) && axis_is_at_top(&blocks->axes[a], sides[a].last))
			with_new_rows |= UINT32_C(1) << a;
	}
	merged = draft_add(draft, pair.right, sides, rows,
					   draft->moving ? sampled_for(blocks, rows) : left.sampled + right.sampled);
	sums = blocks->sums + blocks->blocks[merged].first_sum;
	for (int a = 0; a < blocks->naxes; a++)
	{
		Series parts[2] = {block_series(blocks, pair.left, a), block_series(blocks, pair.right, a)};
		Side side = block_sides(blocks, merged)[a];

		for (int i = 0; i < 2; i++)
			series_add_to(&parts[i], NULL, &blocks->axes[a], side, sums);
		sums += side.order;
	}
	draft_shorten_series(draft, merged, reshaped & ~with_new_rows, USUAL_PRICE);
	draft_shorten_series(draft, merged, with_new_rows, PRICE_FOR_NEW_ROWS);
	draft_remove(draft, pair.left);
	draft_remove(draft, pair.right);
	return merged;
}

/*
 * Leaves at least one block, and no more than take about "bytes" when stored.  One with at most
 * "small_rows" is merged in any case if nothing is lost.
 */
void
draft_merge(Draft *draft, size_t bytes, double small_rows)
{
	const Blocks *blocks = &draft->blocks;
	int most = (int) MIN_OF((double) bytes / BYTES_PER_BLOCK * MORE_BLOCKS, MAX_BLOCKS);
	Merger merger = {.draft = draft,
					 .small_rows = small_rows,
					 .queue = queue_new(3 * blocks->n),
					 .candidates = NEW_ARRAY(Candidate, 3 * blocks->n),
					 .is_gone = NEW_ZEROED(bool, 2 * blocks->n)};

	for (int b = draft->first; b != NO_BLOCK; b = draft->links[b].next)
	{
		host_poll();
		merger.bits += block_stored_bits(blocks, b);
		offer(&merger, b, draft->links[b].next);
	}
	while (merger.queue.n > 0 && (merger.bits > 8 * (double) bytes || draft->nlisted > most ||
								  -merger.queue.items[0].priority < CHANCE_LOSS))
	{
		Candidate pair = merger.candidates[queue_pop(&merger.queue)];
		int merged;

		if (merger.is_gone[pair.left] || merger.is_gone[pair.right])
			continue;
		host_poll();
		merged = merge_blocks(draft, pair);
		merger.is_gone[pair.left] = merger.is_gone[pair.right] = true;
		merger.bits += block_stored_bits(blocks, merged) - block_stored_bits(blocks, pair.left) -
					   block_stored_bits(blocks, pair.right);
		offer(&merger, draft->links[merged].previous, merged);
		offer(&merger, merged, draft->links[merged].next);
	}
	host_free(merger.queue.items);
	host_free(merger.candidates);
	host_free(merger.is_gone);
}
