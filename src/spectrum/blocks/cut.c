/*
 * cut.c
 *		Finding the best place to cut a block in two.
 *
 * A block's series describe each axis by itself well, and not their dependence.  So the
 * best cut is the one that tells most about the other axes: its gain is the mutual information
 * between the side of the cut that a row falls on and the row's bin on each other axis, less what
 * chance would give.
 */
#include "spectrum/blocks/cut.h"

#define PROBE_ROWS 2048
#define SLOTS 64 /* a side is divided into these, and bins are runs of them */
#define BINS 16
#define MAX_BINS (BINS + 1) /* with that of NULL */

#define CHANCE_GAIN 0.4		  /* for each degree of freedom */
#define SAMPLED_CHANCE 2.5	  /* times that again, if the rows are a small sample */
#define LEAST_HALVED_ROWS 512 /* so that the blocks of a single axis are not mere noise */
#define SMALL_FOR_PAIR 0.04	  /* of the rows */
#define OWN_AXIS_WEIGHT 0.05
#define SIZE_POWER 0.9 /* below 1 favours small blocks, as relative errors do */

typedef struct Binning
{
	int n;
	int first_cell[MAX_BINS];
	int last_cell[MAX_BINS];
	int rows[MAX_BINS];
} Binning;

struct CutFinder
{
	const Axis *axes;
	int naxes;
	const uint32_t *paired;
	double chance;
	int nrows; /* probed */
	float n_log_n[PROBE_ROWS + 1];
	uint8_t bins[MAX_AXES][PROBE_ROWS];
	Binning binnings[MAX_AXES];
	double gains[MAX_AXES][MAX_BINS]; /* of the cut after each bin */
};

/* "noise" is 0 if the sample is the whole table, whose accidents are worth learning, up to 1. */
CutFinder *
cut_finder_new(const Blocks *blocks, double noise)
{
	CutFinder *finder = NEW_ZEROED(CutFinder, 1);

	finder->axes = blocks->axes;
	finder->naxes = blocks->naxes;
	finder->paired = blocks->paired;
	finder->chance = CHANCE_GAIN * (1 + SAMPLED_CHANCE * noise);
	for (int n = 1; n <= PROBE_ROWS; n++)
		finder->n_log_n[n] = (float) (n * log(n));
	return finder;
}

/* The last cell of a side that is not one of those of infinity, NaN and NULL at its end. */
static int
last_ordinary_cell(const Axis *axis, Side side)
{
	int special = axis->nknots;

	while (axis->kind != KEYS_CATEGORY && special > 0 && axis->keys[special - 1] >= KEY_POS_INF)
		special--;
	if (special == axis->nknots || axis->knots[special].cell <= side.first)
		return side.last;
	return MIN_OF(side.last, axis->knots[special].cell - 1);
}

/*
 * Bins end at the eighths of the rows and of the side, so that both crowds and strays get theirs.
 * NULLs have nothing in common with the greatest values, and so are in a slot of their own.
 */
static void
bin_axis(CutFinder *finder, int a, const int16_t *cells, Side side)
{
	Binning *binning = &finder->binnings[a];
	uint8_t *bins = finder->bins[a];
	int last = last_ordinary_cell(&finder->axes[a], side);
	int ncells = last - side.first + 1;
	int per_slot = (ncells + SLOTS - 1) / SLOTS;
	int nslots = MAX_OF((ncells + per_slot - 1) / per_slot, 1);
	uint64_t inverse = (UINT64_C(1) << 32) / per_slot + 1;
	int rows[SLOTS + 1] = {0};
	uint8_t bin_of[SLOTS + 1] = {0};
	int nrows = finder->nrows;
	int naxes = finder->naxes;
	int occupied = 0;
	int before = 0;
	int mark = -1;

	for (int r = 0; r < nrows; r++)
	{
		int cell = cells[r * naxes + a];

		bins[r] = (uint8_t) (cell > last ? nslots : (int) (((cell - side.first) * inverse) >> 32));
		rows[bins[r]]++;
	}
	for (int slot = 0; slot <= nslots; slot++)
		occupied += rows[slot] > 0;

	binning->n = 0;
	for (int slot = 0; slot <= nslots; before += rows[slot++])
	{
		int reached =
			(before + rows[slot] / 2) * (BINS / 2) / MAX_OF(nrows, 1) + slot * (BINS / 2) / nslots;

		if (rows[slot] == 0)
			continue;
		if (occupied <= BINS || reached != mark)
		{
			binning->first_cell[binning->n] =
				slot < nslots ? side.first + slot * per_slot : last + 1;
			binning->rows[binning->n++] = 0;
		}
		mark = reached;
		bin_of[slot] = (uint8_t) (binning->n - 1);
		binning->rows[binning->n - 1] += rows[slot];
		binning->last_cell[binning->n - 1] =
			slot < nslots ? MIN_OF(side.first + (slot + 1) * per_slot - 1, last) : side.last;
	}
	for (int r = 0; r < nrows; r++)
		bins[r] = bin_of[bins[r]];
}

/* Adds what each cut of axis a tells about axis b, from their table of joint counts. */
static void
add_gains(CutFinder *finder, int a, int b, const uint16_t *joint, int a_stride, int b_stride,
		  double weight)
{
	const Binning *own = &finder->binnings[a];
	const Binning *other = &finder->binnings[b];
	const float *n_log_n = finder->n_log_n;
	int lower[MAX_BINS] = {0};
	int lower_rows = 0;
	float base = n_log_n[finder->nrows];

	for (int j = 0; j < other->n; j++)
		base -= n_log_n[other->rows[j]];
	for (int i = 0; i < own->n - 1; i++)
	{
		float information = 0;
		double gain;

		lower_rows += own->rows[i];
		for (int j = 0; j < other->n; j++)
		{
			lower[j] += joint[i * a_stride + j * b_stride];
			information += n_log_n[lower[j]] + n_log_n[other->rows[j] - lower[j]];
		}
		gain = information + base - n_log_n[lower_rows] - n_log_n[finder->nrows - lower_rows] -
			   finder->chance * (other->n - 1);
		finder->gains[a][i] += weight * MAX_OF(gain, 0);
	}
}

/*
 * A cut also helps its own axis: a little if the density differs on its two sides, which cosines
 * would follow too, and much if it is across an empty stretch, which they would leak rows into.
 */
static void
add_own_gains(CutFinder *finder, int a, Side side)
{
	const Binning *binning = &finder->binnings[a];
	const float *edges = finder->axes[a].edges;
	double width = edges[side.last + 1] - edges[side.first];
	double rows = finder->nrows;
	double lower = 0;

	for (int i = 0; i < binning->n - 1; i++)
	{
		double share = (edges[binning->last_cell[i] + 1] - edges[side.first]) / width;
		double upper_share = (edges[side.last + 1] - edges[binning->first_cell[i + 1]]) / width;
		double gain;

		lower += binning->rows[i];
		gain = lower * log(lower / (rows * share)) +
			   (rows - lower) * log((rows - lower) / (rows * (1 - share)));
		finder->gains[a][i] += OWN_AXIS_WEIGHT * MAX_OF(gain - BINS * finder->chance, 0);
		finder->gains[a][i] += MAX_OF(-rows * log(share + upper_share) - BINS * finder->chance, 0);
	}
}

/*
 * The start and end of a thin pair depend on each other in a block of any size, and would take all
 * cuts.  But narrow windows on them are estimated by slices, so in small blocks they count for
 * less.
 */
static double
dependence_weight(const CutFinder *finder, int a, int b, int nrows)
{
	if (!(finder->paired[a] >> b & 1))
		return 1;
	return MIN_OF(nrows / axis_width(&finder->axes[a]) / SMALL_FOR_PAIR, 1);
}

/*
 * One axis says all about its own column, but only as it was.  Blocks with equal rows let later
 * writes be counted where they fall.
 */
static Cut
cut_single_axis(const Axis *axis, int nrows, Side side)
{
	float middle = (axis->edges[side.first] + axis->edges[side.last + 1]) / 2;
	int cell = side.first;

	if (side.first == side.last || axis_is_tallied(axis) || nrows < LEAST_HALVED_ROWS)
		return (Cut){.axis = -1};
	while (cell + 1 < side.last && axis->edges[cell + 1] < middle)
		cell++;
	return (Cut){0, cell, nrows};
}

/* The rows must be in random order, as only the first of many are looked at. */
Cut
cut_find(CutFinder *finder, const int16_t *cells, int nrows, const Side *sides)
{
	Cut best = {.axis = -1};

	if (finder->naxes == 1)
		return cut_single_axis(finder->axes, nrows, sides[0]);
	finder->nrows = MIN_OF(nrows, PROBE_ROWS);
	memset(finder->gains, 0, finder->naxes * sizeof finder->gains[0]);
	for (int a = 0; a < finder->naxes; a++)
	{
		bin_axis(finder, a, cells, sides[a]);
		if (!axis_is_tallied(&finder->axes[a]))
			add_own_gains(finder, a, sides[a]);
		for (int b = 0; b < a && finder->binnings[a].n > 1; b++)
		{
			uint16_t joint[MAX_BINS * MAX_BINS] = {0};
			double weight = dependence_weight(finder, a, b, nrows);

			if (finder->binnings[b].n == 1)
				continue;
			for (int r = 0; r < finder->nrows; r++)
				joint[finder->bins[a][r] * MAX_BINS + finder->bins[b][r]]++;
			add_gains(finder, a, b, joint, MAX_BINS, 1, weight);
			add_gains(finder, b, a, joint, 1, MAX_BINS, weight);
		}
	}

	for (int a = 0; a < finder->naxes; a++)
		for (int i = 0; i < finder->binnings[a].n - 1; i++)
			if (finder->gains[a][i] > best.priority)
				best = (Cut){a, finder->binnings[a].last_cell[i], finder->gains[a][i]};
	best.priority *= pow(nrows, SIZE_POWER) / finder->nrows;
	return best;
}
