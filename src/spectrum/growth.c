/*
 * growth.c
 *		Growth: extending the basis of a block spectrum, to make room for its loose points.
 *
 * The axes get cells for the new keys, and the blocks are carried over to them.  The points go into
 * those blocks or into new ones, and blocks are then merged until the spectrum fits its bytes.  The
 * table is not read.
 */
#include "spectrum/growth.h"

#include <stdlib.h>

#include "spectrum/blocks/draft.h"
#include "spectrum/combinations/recount.h"

/* Of the bytes, this much is left free for the points of small folds. */
#define FREE_SHARE 0.05

/* Axes that need more of the bytes than this should be fitted anew. */
#define MOST_AXES_SHARE 0.4
#define MOST_ONE_AXIS_SHARE 0.6

/* Blocks do not give way to lists and points beyond this share of the bytes. */
#define LEAST_BLOCKS_SHARE 0.2

/* For each this many bytes, one point is kept of the deletions that have no place. */
#define BYTES_PER_DELETION 1024

/* A block is small if it has this share of the mean rows. */
#define SMALL_BLOCK 0.5

/* A thinned point that stands for no more sample rows than this is as good as the sample. */
#define HARMLESS_WEIGHT 4

/* A list's positions hold while no cell moves by more than this share of the axis in a fold. */
#define MOST_SHIFT 0.0005

static Key
key_on_axis(const Spectrum *spectrum, int point, int a)
{
	const Key *keys = point_keys(&spectrum->loose, point);
	Link link;

	if (a < spectrum->ncolumns)
		return keys[a];
	link = spectrum->pairs[a - spectrum->ncolumns].link;
	return key_difference(spectrum->axes[a].kind, keys[link.start], keys[link.end]);
}

/* The keys that the loose points have on an axis. */
static WrittenKeys
written_keys(const Spectrum *spectrum, int a)
{
	const Points *points = &spectrum->loose;
	Key *keys = NEW_ARRAY(Key, points->n);

	for (int i = 0; i < points->n; i++)
		keys[i] = key_on_axis(spectrum, i, a);
	return (WrittenKeys){points->n, keys, points->weights};
}

/* Whether the loose points come or go at an end of some axis, or earlier ones did. */
bool
spectrum_is_moving(const Spectrum *spectrum)
{
	bool is_moving = spectrum->moving_axes != 0;

	for (int a = 0; a < spectrum_naxes(spectrum) && !is_moving; a++)
	{
		WrittenKeys written = written_keys(spectrum, a);

		is_moving = axis_is_moving(&spectrum->axes[a], written);
		host_free((Key *) written.keys);
	}
	return is_moving;
}

/* Takes the deletions that have no cell out of the loose points.  They have to stay loose. */
static Points
take_unknown_deletions(Spectrum *spectrum)
{
	Points *loose = &spectrum->loose;
	Points unknown = points_new(loose->ncolumns);

	for (int i = 0; i < loose->n; i++)
		for (int a = 0; loose->weights[i] < 0 && a < spectrum_naxes(spectrum); a++)
			if (axis_near_cell(&spectrum->axes[a], key_on_axis(spectrum, i, a)) == NO_CELL)
			{
				points_add(&unknown, point_keys(loose, i), loose->weights[i]);
				loose->weights[i] = 0;
			}
	points_cancel(loose);
	return unknown;
}

/* Grows all axes and finds the loose points' cells, or changes nothing and returns false. */
static bool
grow_axes(Spectrum *spectrum, size_t bytes, AxisGrowth *growths, int16_t *cells)
{
	int naxes = spectrum_naxes(spectrum);
	double table_rows = (double) blocks_rows(&spectrum->blocks);
	double room = (naxes > 1 ? MOST_AXES_SHARE : MOST_ONE_AXIS_SHARE) * (double) bytes;
	Axis axes[MAX_AXES];

	for (int a = 0; a < naxes; a++)
	{
		WrittenKeys written = written_keys(spectrum, a);
		bool is_moving =
			(spectrum->moving_axes & SLOT_BIT(a)) || axis_is_moving(&spectrum->axes[a], written);

		/* Columns whose difference leaves its range may be no pair any more.  A build will tell. */
		if (is_moving && a >= spectrum->ncolumns)
			return false;
		host_poll();
		axes[a] = spectrum->axes[a];
		if (!axis_grow(&axes[a], written, is_moving, table_rows, &growths[a]) ||
			(room -= (double) axis_stored_size(&axes[a])) < 0)
			return false;
		for (int i = 0; i < written.n; i++)
			cells[(size_t) i * naxes + a] = (int16_t) axis_near_cell(&axes[a], written.keys[i]);
		host_free((Key *) written.keys);
	}
	memcpy(spectrum->axes, axes, naxes * sizeof(Axis));
	return true;
}

/* Does for all that is not a block what placing the loose points calls for, and drops them. */
static void
book_points(Spectrum *spectrum, const int16_t *cells)
{
	Points *points = &spectrum->loose;
	Recount *recount = recount_new(&spectrum->combinations, spectrum->axes, false);

	for (int i = 0; i < points->n; i++)
	{
		int64_t rows = llabs(points->weights[i]);

		recount_add(recount, point_keys(points, i), points->weights[i]);
		exclusions_admit_row(&spectrum->exclusions, cells + (size_t) i * spectrum_naxes(spectrum));
		spectrum->placed = MIN_OF(spectrum->placed + rows, MAX_ROWS);
		if ((double) rows <= HARMLESS_WEIGHT * spectrum->blocks.unit)
			points->blurred = MAX_OF(points->blurred - (rows - 1), 0);
	}
	recount_finish(recount, spectrum->placed);
	spectrum->ranks_exact = false;
	points->n = 0;
}

/* Leaves one entry for each combination. */
static void
drop_positions(CountList *list)
{
	for (int i = 0; i < list->n; i++)
		list->entries[i].fingerprint >>= list->position_bits;
	list->universe >>= list->position_bits;
	list->position_bits = 0;
	count_list_merge(list, NULL, 0, 1);
}

/* Exclusions name cells, which have new numbers.  Lists may name positions, which are lost. */
static void
follow_cells(Spectrum *spectrum, int a, const AxisGrowth *growth)
{
	const Axis *axis = &spectrum->axes[a];
	Exclusions *exclusions = &spectrum->exclusions;
	bool has_shifted = false;

	for (int i = exclusions->n - 1; i >= 0; i--)
	{
		Exclusion *item = &exclusions->items[i];
		uint8_t *cell = &item->cells[item->columns[1] == a];

		if (item->columns[0] != a && item->columns[1] != a)
			continue;
		if (axis_is_tallied(axis) && *cell < growth->old.ncells)
			*cell = (uint8_t) growth->moves[*cell].cell;
		else
			*item = exclusions->items[--exclusions->n];
	}
	for (int cell = 0; cell < growth->old.ncells; cell++)
		has_shifted |= fabs(growth->moves[cell].hi / axis_width(axis) -
							growth->old.edges[cell + 1] / axis_width(&growth->old)) > MOST_SHIFT;
	for (int s = 0; s < spectrum->combinations.n; s++)
		if (has_shifted && spectrum->combinations.sets[s].dependent == a)
			drop_positions(&spectrum->combinations.sets[s].list);
}

static size_t
bytes_for_blocks(Spectrum *spectrum, size_t bytes)
{
	Blocks blocks = spectrum->blocks;
	Bytes others;
	double left;

	spectrum->blocks.n = 0;
	others = spectrum_encode(spectrum);
	spectrum->blocks = blocks;
	host_free(others.data);
	left = (1 - FREE_SHARE) * (double) bytes - (double) others.size;
	return (size_t) MAX_OF(left, LEAST_BLOCKS_SHARE * (double) bytes);
}

/* A draft of the blocks on the grown axes, with the loose points in it. */
static Draft
draft_with_points(Spectrum *spectrum, const AxisGrowth *growths, int16_t *cells)
{
	CellRows rows = {spectrum->loose.n, cells, spectrum->loose.weights};
	double arrivals = 0; /* on a moving axis, where a row that is updated later counts only once */
	int64_t in_new_blocks;
	Draft draft;

	for (int a = 0; a < spectrum_naxes(spectrum); a++)
		if (growths[a].moves)
		{
			follow_cells(spectrum, a, &growths[a]);
			arrivals = MAX_OF(arrivals, growths[a].rows_gained);
		}
	draft = draft_on_grown_axes(&spectrum->blocks, growths);
	in_new_blocks = draft_take_rows(&draft, rows);
	if (draft.moving == 0)
		arrivals = (double) MAX_OF(in_new_blocks, 0);
	spectrum->grown = (int64_t) fmin((double) spectrum->grown + arrivals, (double) MAX_ROWS);
	if (spectrum->ranks_exact)
		spectrum->moving_axes = draft.moving;
	book_points(spectrum, cells);
	return draft;
}

/*
 * Puts the loose points into the blocks, so that the result takes about "bytes" at most.  Returns
 * false, having changed nothing, if there are no rows to go by, or if the axes would take too much.
 */
bool
spectrum_grow(Spectrum *spectrum, size_t bytes)
{
	double rows = (double) blocks_rows(&spectrum->blocks);
	Points unknown = take_unknown_deletions(spectrum);
	int16_t *cells = NEW_ARRAY(int16_t, (size_t) spectrum->loose.n * spectrum_naxes(spectrum));
	size_t blocks_size = blocks_stored_size(&spectrum->blocks);
	AxisGrowth growths[MAX_AXES];
	bool grows = rows > 0 && spectrum->loose.n > 0 && grow_axes(spectrum, bytes, growths, cells);
	Draft draft;

	if (grows)
		draft = draft_with_points(spectrum, growths, cells);
	points_thin(&unknown, (int) (bytes / BYTES_PER_DELETION));
	points_append(&spectrum->loose, &unknown, 1);
	host_free(cells);
	if (!grows)
		return false;
	while (bytes_for_blocks(spectrum, bytes) < blocks_size &&
		   combinations_shrink(&spectrum->combinations, LIST_GROWTH))
		host_poll();
	draft_merge(&draft, bytes_for_blocks(spectrum, bytes), SMALL_BLOCK * rows / spectrum->blocks.n);
	spectrum->blocks = draft_finish(&draft);
	return true;
}
