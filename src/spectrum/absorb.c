/*
 * absorb.c
 *		Adding rows to a spectrum.  Those that its basis has no place for stay loose, until a fold
 *		extends it.
 */
#include "spectrum/absorb.h"

#include <stdlib.h>

#include "spectrum/blocks/placer.h"
#include "spectrum/combinations/recount.h"
#include "spectrum/growth.h"

#define BATCH_ROWS 512
#define GATHERED_POINTS 16384 /* loose ones, while absorbing */

/* Every estimate looks at each stored loose point. */
#define STORED_POINTS 1024
#define FEWEST_POINTS 16

/* In sample rows.  No cell is narrower than one. */
#define LEAST_GROWTH 32

struct Absorber
{
	Spectrum *spectrum;
	Placer *placer;	  /* for the block method */
	Recount *recount; /* NULL if there are no column sets */
	int n;
	Key keys[MAX_AXES][BATCH_ROWS];
	int64_t weights[BATCH_ROWS];
	int16_t cells[BATCH_ROWS * MAX_AXES];
};

/* "tree" is given for a full scan, and is NULL for writes.  See placer_new(). */
Absorber *
absorber_new(Spectrum *spectrum, const Tree *tree)
{
	Absorber *absorber = NEW_ARRAY(Absorber, 1);

	absorber->spectrum = spectrum;
	absorber->placer =
		spectrum->method == METHOD_BLOCKS ? placer_new(&spectrum->blocks, tree) : NULL;
	absorber->recount = spectrum->combinations.n > 0
							? recount_new(&spectrum->combinations, spectrum->axes, tree != NULL)
							: NULL;
	absorber->n = 0;
	return absorber;
}

static void
get_row(const Absorber *absorber, int r, Key *keys)
{
	for (int c = 0; c < absorber->spectrum->ncolumns; c++)
		keys[c] = absorber->keys[c][r];
}

/* Books a row as placed or keeps it loose, and returns which. */
static bool
settle(Absorber *absorber, int r, bool placed)
{
	Spectrum *spectrum = absorber->spectrum;
	Key keys[MAX_COLUMNS];

	if (placed)
	{
		spectrum->placed = MIN_OF(spectrum->placed + llabs(absorber->weights[r]), MAX_ROWS);
		spectrum->ranks_exact = false;
		spectrum->moving_axes = 0;
		return true;
	}
	get_row(absorber, r, keys);
	points_add(&spectrum->loose, keys, absorber->weights[r]);
	points_limit(&spectrum->loose, GATHERED_POINTS);
	return false;
}

static void
flush_blocks(Absorber *absorber)
{
	Spectrum *spectrum = absorber->spectrum;
	int naxes = spectrum_naxes(spectrum);
	int found[BATCH_ROWS];

	for (int p = 0; p < spectrum->npairs; p++)
	{
		Link link = spectrum->pairs[p].link;

		for (int r = 0; r < absorber->n; r++)
			absorber->keys[spectrum->ncolumns + p][r] =
				key_difference(spectrum->axes[link.start].kind, absorber->keys[link.start][r],
							   absorber->keys[link.end][r]);
	}
	for (int a = 0; a < naxes; a++)
		axis_cells(&spectrum->axes[a], absorber->keys[a], absorber->n, absorber->cells + a, naxes);
	placer_route(absorber->placer, absorber->cells, absorber->n, found);
	for (int r = 0; r < absorber->n; r++)
	{
		Key keys[MAX_COLUMNS];

		if (!settle(absorber, r, found[r] >= 0))
			continue;
		placer_add(absorber->placer, found[r], absorber->cells + (size_t) r * naxes,
				   absorber->weights[r]);
		exclusions_admit_row(&spectrum->exclusions, absorber->cells + (size_t) r * naxes);
		if (absorber->recount == NULL)
			continue;
		get_row(absorber, r, keys);
		recount_add(absorber->recount, keys, absorber->weights[r]);
	}
}

static void
flush_classic(Absorber *absorber)
{
	Classic *classic = &absorber->spectrum->classic;
	uint16_t *buckets = (uint16_t *) absorber->cells;
	int n = 0;

	for (int r = 0; r < absorber->n; r++)
	{
		Key keys[MAX_COLUMNS];

		get_row(absorber, r, keys);
		if (settle(absorber, r,
				   classic_bucket(classic, keys, buckets + (size_t) n * classic->grid.naxes)))
			absorber->weights[n++] = absorber->weights[r];
	}
	classic_add_buckets(classic, buckets, absorber->weights, n);
}

static void
flush(Absorber *absorber)
{
	host_poll();
	if (absorber->placer)
		flush_blocks(absorber);
	else
		flush_classic(absorber);
	absorber->n = 0;
}

void
absorber_add(Absorber *absorber, const Key *keys, int64_t weight)
{
	for (int c = 0; c < absorber->spectrum->ncolumns; c++)
		absorber->keys[c][absorber->n] = keys[c];
	absorber->weights[absorber->n] = weight;
	if (++absorber->n == BATCH_ROWS)
		flush(absorber);
}

void
absorber_finish(Absorber *absorber)
{
	flush(absorber);
	if (absorber->placer)
		placer_finish(absorber->placer, true);
	if (absorber->recount)
		recount_finish(absorber->recount, absorber->spectrum->placed);
	points_cancel(&absorber->spectrum->loose);
	host_free(absorber);
}

static void
place_points(Spectrum *spectrum, const Points *points)
{
	Absorber *absorber = absorber_new(spectrum, NULL);

	for (int i = 0; i < points->n; i++)
		absorber_add(absorber, point_keys(points, i), points->weights[i]);
	absorber_finish(absorber);
}

/* Moves every loose point that has a place into the sums. */
static void
place_loose(Spectrum *spectrum)
{
	Points points = spectrum->loose;

	spectrum->loose = points_new(spectrum->ncolumns);
	spectrum->loose.blurred = points.blurred;
	place_points(spectrum, &points);
	points_free(&points);
}

/*
 * Applies writes.  For the block method a point is more exact than its rounded sums, so points
 * stay loose until there are too many.
 */
void
spectrum_absorb(Spectrum *spectrum, const Points *points)
{
	if (spectrum->method == METHOD_CLASSIC)
	{
		spectrum->loose.blurred = MIN_OF(spectrum->loose.blurred + points->blurred, MAX_ROWS);
		place_points(spectrum, points);
		return;
	}
	census_absorb(&spectrum->census, points);
	points_append(&spectrum->loose, points, 1);
	points_cancel(&spectrum->loose);
	if (spectrum->loose.n > STORED_POINTS && !spectrum->may_grow)
		place_loose(spectrum);
}

/*
 * Lets the next spectrum_encode_within() extend the basis for the writes that are absorbed until
 * then.  That takes too long for the planner, and so is for folds.
 */
void
spectrum_begin_fold(Spectrum *spectrum)
{
	spectrum->may_grow = spectrum->method == METHOD_BLOCKS;
}

static bool
has_room_for_points(const Spectrum *spectrum, size_t bytes)
{
	Bytes encoded;

	if (spectrum->loose.n > STORED_POINTS)
		return false;
	encoded = spectrum_encode(spectrum);
	host_free(encoded.data);
	return encoded.size <= bytes;
}

/* Too few rows to give cells to are thinned instead, which leaves more than a sample would. */
static bool
wait_for_more_rows(Spectrum *spectrum, size_t bytes)
{
	Points *loose = &spectrum->loose;

	if ((double) points_gross(loose) >= LEAST_GROWTH * spectrum->blocks.unit)
		return false;
	while (loose->n > FEWEST_POINTS)
	{
		points_thin(loose, MIN_OF(loose->n * 3 / 4, STORED_POINTS));
		if (has_room_for_points(spectrum, bytes))
			return true;
	}
	return false;
}

/* The basis stays as it is unless an axis moves, or points would have to be thinned. */
static void
grow_if_needed(Spectrum *spectrum, size_t bytes)
{
	if (has_room_for_points(spectrum, bytes))
		return;
	if (!spectrum_is_moving(spectrum))
	{
		place_loose(spectrum);
		if (has_room_for_points(spectrum, bytes))
			return;
	}
	if (!wait_for_more_rows(spectrum, bytes) && !spectrum_grow(spectrum, bytes))
		place_loose(spectrum);
}

/* Encodes a spectrum that may have outgrown its bytes, giving up first what costs least. */
Bytes
spectrum_encode_within(Spectrum *spectrum, size_t bytes)
{
	Points *loose = &spectrum->loose;

	if (spectrum->may_grow)
		grow_if_needed(spectrum, bytes);
	spectrum->may_grow = false;
	points_thin(loose, STORED_POINTS);
	for (int round = 0;; round++)
	{
		Bytes encoded = spectrum_encode(spectrum);
		bool can_coarsen = spectrum->method == METHOD_BLOCKS && spectrum->blocks.unit < 0x1p40;

		if (encoded.size <= bytes || (loose->n <= 2 && !can_coarsen))
			return encoded;
		host_free(encoded.data);
		if (round == 0)
			place_loose(spectrum);
		else if (combinations_shrink(&spectrum->combinations, LIST_GROWTH))
			continue;
		else if (loose->n > (can_coarsen ? FEWEST_POINTS : 2))
			points_thin(loose, loose->n * 7 / 8);
		else if (round % 2 == 0 || !combinations_shrink(&spectrum->combinations, 0))
			spectrum->blocks.unit *= 1.25;
	}
}
