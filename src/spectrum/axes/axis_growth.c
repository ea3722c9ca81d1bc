/*
 * axis_growth.c
 *		Making an axis follow writes: cells for new keys, and new widths for old cells.
 *
 * An axis is "moving" if rows come or go at one of its ends, as on a time or a serial number.  All
 * its cells then follow the writes, so that it stays a rank scale.  Any other axis only gains cells
 * for the keys that had none.
 */
#include "spectrum/axes/axis_growth.h"

#include <stdlib.h>

#include "spectrum/axes/knots.h"

/* The part of an axis that counts as one of its ends. */
#define END_SHARE (1.0 / 16)

/* Rows come or go at an end if it has this many times its share, and more than chance gives. */
#define END_EXCESS 3
#define END_SIGMAS 4

/* New keys may have this many times the knots per row that the axis has, or would with a few. */
#define KNOT_DENSITY 2
#define FEW_KNOTS 300
#define LEAST_NEW_KNOTS 2

/* Values that repeat this often each get a knot, up to a number. */
#define REPEATS_FOR_KNOT 4
#define MOST_REPEATED_KNOTS 256

/* Dropping a knot may leave a gap this wide, as a share of the axis and of the rows above it. */
#define WIDEST_JOINED_GAP (1.0 / 400)
#define JOINED_GAP_PER_DEPTH 0.1
#define ERROR_PER_DEPTH 0.005 /* by which it may misplace the knot's key, chance aside */

/* If this share of some values was seen only once, each further row is taken to have its own. */
#define UNIQUE_SHARE 0.9

/* An axis with so many knots may lose some anywhere, in gaps of up to this share of it. */
#define CROWDED_KNOTS (MAX_KNOTS * 7 / 8)
#define WIDEST_CROWDED_GAP (1.0 / 2000)

/* An axis may have this many too many until some are dropped.  Cell numbers still fit. */
#define SPARE_KNOTS 300

/* No cell can be narrower than 1.  A moving axis may be left this share too wide for that. */
#define MOST_EXCESS_WIDTH 0.05

#define NEW_KNOT (-1)

/* The knot of the greatest finite key, or -1. */
static int
last_finite_knot(const Axis *axis)
{
	int knot = axis_find_knot(axis, KEY_POS_INF - 1);

	return knot >= 0 && key_is_finite(axis->keys[knot]) ? knot : -1;
}

/* The cell of the greatest finite key of an ordered axis, or NO_CELL. */
int
axis_top_cell(const Axis *axis)
{
	int knot = last_finite_knot(axis);

	return knot < 0 ? NO_CELL : axis->knots[knot].cell;
}

/* Whether a cell reaches into the upper end of an ordered axis. */
bool
axis_is_at_top(const Axis *axis, int cell)
{
	int top = axis_top_cell(axis);

	return cell <= top && axis->edges[cell + 1] > (1 - END_SHARE) * axis->edges[top + 1];
}

/*
 * A key's cell, else that of a finite knot beside it, else NO_CELL.  A deleted row that a sample
 * missed may lie between two cells.  It was counted in those near it, and so is taken from there.
 */
int
axis_near_cell(const Axis *axis, Key key)
{
	int knot = axis_find_knot(axis, key);
	int cell = axis_cell_by_knot(axis, knot, key);

	if (cell != NO_CELL || axis->kind == KEYS_CATEGORY || !key_is_finite(key))
		return cell;
	if (knot < 0 || !key_is_finite(axis->keys[knot]))
		knot++;
	return knot < axis->nknots && key_is_finite(axis->keys[knot]) ? axis->knots[knot].cell
																  : NO_CELL;
}

static bool
exceeds_share(double at_end, double net, double squares)
{
	double excess = fabs(at_end - END_SHARE * net);

	return excess > END_EXCESS * END_SHARE * fabs(net) &&
		   excess > END_SIGMAS * sqrt(END_SHARE * squares);
}

bool
axis_is_moving(const Axis *axis, WrittenKeys written)
{
	int last = axis->kind == KEYS_CATEGORY ? -1 : last_finite_knot(axis);
	int first = last >= 0 && axis->keys[0] == KEY_NEG_INF;
	double at_ends[2] = {0, 0};
	double net = 0;
	double squares = 0;
	double lo;
	double width;

	if (last < 0)
		return false;
	lo = axis->edges[axis->knots[first].cell];
	width = axis->edges[axis->knots[last].cell + 1] - lo;
	for (int i = 0; i < written.n; i++)
	{
		Key key = written.keys[i];
		double weight = (double) written.weights[i];
		int knot = axis_find_knot(axis, key);
		int cell = axis_cell_by_knot(axis, knot, key);
		double middle;

		if (!key_is_finite(key))
			continue;
		if (cell != NO_CELL)
			middle = ((double) axis->edges[cell] + axis->edges[cell + 1]) / 2;
		else
			middle = knot < 0 ? lo : axis->edges[axis->knots[knot].cell + 1];
		at_ends[0] += middle < lo + END_SHARE * width ? weight : 0;
		at_ends[1] += middle > lo + (1 - END_SHARE) * width ? weight : 0;
		net += weight;
		squares += weight * weight;
	}
	return exceeds_share(at_ends[0], net, squares) || exceeds_share(at_ends[1], net, squares);
}

/* The inserted keys that have no cell.  Sets "rows" to their weight. */
static Values
uncovered_values(const Axis *axis, WrittenKeys written, double *rows)
{
	Key *keys = NEW_ARRAY(Key, written.n + 1);
	int n = 0;
	Values values;

	*rows = 0;
	for (int i = 0; i < written.n; i++)
		if (written.weights[i] > 0 && axis_cell(axis, written.keys[i]) == NO_CELL)
		{
			keys[n++] = written.keys[i];
			*rows += (double) written.weights[i];
		}
	values = values_count(axis->kind, keys, n);
	values.sampled = true;
	host_free(keys);
	return values;
}

/* A category's one gap could not tell how many values it goes on to get, so none is made. */
static int
knots_wanted(const Axis *axis, const Values *values, double share_of_rows)
{
	double width = share_of_rows * axis_width(axis);
	bool has_no_gaps = axis->ncells == axis->nknots;
	int wanted = LEAST_NEW_KNOTS +
				 (int) (KNOT_DENSITY * MAX_OF(axis->nknots, FEW_KNOTS) * MIN_OF(share_of_rows, 1));

	if (axis->kind == KEYS_CATEGORY ||
		(values->n <= MOST_REPEATED_KNOTS &&
		 (has_no_gaps || values->n * REPEATS_FOR_KNOT <= values->below[values->n])))
		return MAX_OF(wanted, values->n);

	/* A knot and its gap take a width of 2 at least, which their rows must fill. */
	return values->n > width ? MIN_OF(wanted, LEAST_NEW_KNOTS + (int) (width / 2)) : wanted;
}

/*
 * The axis with knots for the chosen values, and a gap for each of the others.  Every new cell has
 * a width of 1.  "origins" gets the old knot of each knot.
 */
static Axis
insert_values(const Axis *old, const Values *values, const bool *chosen, int *origins)
{
	Axis axis = *old;
	int next_cell = old->nknots; /* of a category */

	axis.keys = NEW_ARRAY(Key, old->nknots + values->n);
	axis.knots = NEW_ARRAY(Knot, old->nknots + values->n);
	axis.nknots = 0;
	for (int k = 0, v = 0; k < old->nknots || v < values->n;)
	{
		if (v == values->n || (k < old->nknots && old->keys[k] < values->keys[v]))
		{
			origins[axis.nknots] = k;
			axis.keys[axis.nknots] = old->keys[k];
			axis.knots[axis.nknots++] = old->knots[k++];
		}
		else if (chosen[v++])
		{
			origins[axis.nknots] = NEW_KNOT;
			axis.keys[axis.nknots] = values->keys[v - 1];
			axis.knots[axis.nknots++] = (Knot){.width = 1, .cell = (int16_t) next_cell++};
		}
		else
			axis.knots[axis.nknots - 1].gap_width = axis.knots[axis.nknots - 1].gap_distinct = 1;
	}

	/* Writes bring only keys, so the new values have no text. */
	if (values->n > 0)
		axis.labels = NULL;
	return axis;
}

/* Sets the cell that each old cell has become. */
static void
find_old_cells(const Axis *old, const Axis *axis, const int *origins, CellMove *moves)
{
	for (int k = 0; k < axis->nknots; k++)
	{
		const Knot *was = origins[k] == NEW_KNOT ? NULL : &old->knots[origins[k]];

		if (was)
			moves[was->cell].cell = axis->knots[k].cell;
		if (was && was->gap_width > 0)
			moves[was->cell + 1].cell = axis->knots[k].cell + 1;
	}
	if (old->rest_width > 0)
		moves[old->ncells - 1].cell = axis->ncells - 1;
}

/* What each cell of a grown axis should have, in sample rows and sample values. */
typedef struct CellSizes
{
	double *widths;
	double *distinct; /* of new cells; 0 in old ones */
} CellSizes;

static CellSizes
size_cells(const Axis *axis, const AxisGrowth *growth, WrittenKeys written, double unit)
{
	CellSizes sizes = {NEW_ZEROED(double, axis->ncells), NEW_ZEROED(double, axis->ncells)};
	bool *is_fixed = NEW_ZEROED(bool, axis->ncells);

	for (int cell = 0; cell < growth->old.ncells; cell++)
	{
		sizes.widths[growth->moves[cell].cell] =
			growth->old.edges[cell + 1] - growth->old.edges[cell];
		is_fixed[growth->moves[cell].cell] = !growth->is_moving;
	}
	for (int i = 0; i < written.n; i++)
	{
		int cell = axis_near_cell(axis, written.keys[i]);

		if (cell != NO_CELL && !is_fixed[cell])
			sizes.widths[cell] += (double) written.weights[i] / unit;
	}
	host_free(is_fixed);
	return sizes;
}

static double
total_width(const Axis *axis, const CellSizes *sizes)
{
	double width = 0;

	for (int cell = 0; cell < axis->ncells; cell++)
		width += sizes->widths[cell];
	return width;
}

/* That of the new cells, and what the old ones have beyond their old widths. */
static double
width_gained(const Axis *axis, const AxisGrowth *growth, const CellSizes *sizes)
{
	const float *edges = growth->old.edges;
	double width = total_width(axis, sizes);

	for (int cell = 0; cell < growth->old.ncells; cell++)
		width -= fmin(sizes->widths[growth->moves[cell].cell], edges[cell + 1] - edges[cell]);
	return MAX_OF(width, 0);
}

/* If the points were thinned and hardly any value repeats, the rows that were lost had others. */
static void
count_new_values(const Axis *axis, const Values *values, double rows, CellSizes *sizes)
{
	int npoints = values->below[values->n];
	double each = values->n > UNIQUE_SHARE * npoints ? rows / npoints : 1;

	for (int v = 0; v < values->n; v++)
		sizes->distinct[axis_cell(axis, values->keys[v])] += each / axis->rarity;
}

/* Rounds a width, and carries what that changes to the next cell.  No cell may vanish. */
static uint32_t
round_width(double width, double *carry)
{
	double rounded = CLAMP(floor(width + *carry), 1, MAX_AXIS_WIDTH + 1);

	*carry = CLAMP(width + *carry - rounded, width > 0 ? -1 : 0, 1);
	return (uint32_t) rounded;
}

static void
resize_gap(Knot *knot, const CellSizes *sizes, double *carry)
{
	uint32_t width = round_width(sizes->widths[knot->cell + 1], carry);
	double distinct = sizes->distinct[knot->cell + 1];

	if (distinct == 0)
		distinct = (double) knot->gap_distinct * width / knot->gap_width;
	knot->gap_width = width;
	knot->gap_distinct = (uint32_t) CLAMP(rint(distinct), 1, width);
}

static bool
resize_cells(Axis *axis, const CellSizes *sizes, uint64_t seed)
{
	double carry = next_uniform(&seed);

	for (Knot *knot = axis->knots; knot < axis->knots + axis->nknots; knot++)
	{
		knot->width = round_width(sizes->widths[knot->cell], &carry);
		if (knot->gap_width > 0)
			resize_gap(knot, sizes, &carry);
	}
	return axis_finish(axis);
}

/*
 * Whether knot k is crowded or near the "top" of the finite keys, and says nothing that one gap
 * from the knot "before" to the next would not.  The newest rows are asked for most finely.
 */
static bool
knot_is_needless(const Axis *axis, int before, int k, double top)
{
	const Knot *left = &axis->knots[before];
	const Knot *own = &axis->knots[k];
	double depth = top - axis->edges[axis->knots[k + 1].cell];
	double gaps = (double) left->gap_width + own->gap_width;
	double joined = gaps + own->width;
	double along = key_distance(axis->kind, axis->keys[before], axis->keys[k]) /
				   key_distance(axis->kind, axis->keys[before], axis->keys[k + 1]);

	if (axis->nknots > CROWDED_KNOTS && own->width == 1 && joined <= WIDEST_CROWDED_GAP * top &&
		fabs(along * joined - left->gap_width) <= 1)
		return true;
	return depth < END_SHARE * top && gaps > 0 &&
		   own->width <= 1 + 2 * gaps / (left->gap_distinct + own->gap_distinct) &&
		   joined <= MIN_OF(WIDEST_JOINED_GAP * top, JOINED_GAP_PER_DEPTH * depth) &&
		   fabs(along * joined - left->gap_width) <= sqrt(joined) + ERROR_PER_DEPTH * depth;
}

/* Whether writes have just emptied a knot or its gap, and left nothing on either side. */
static bool
knot_is_emptied(const Knot *left, const Knot *own, const CellSizes *sizes)
{
	return left->gap_width <= 1 && own->width == 1 && own->gap_width <= 1 &&
		   sizes->widths[own->cell + (own->gap_width > 0)] < 0.5;
}

/*
 * Drops the knots that earlier folds have left near the end, and those of deleted rows.  Returns
 * the cell that each cell has become part of.
 */
static int *
drop_knots(Axis *axis, const CellSizes *sizes)
{
	int last = last_finite_knot(axis);
	double top = axis->edges[axis->knots[last].cell + 1];
	int *joined_into = NEW_ARRAY(int, axis->ncells);
	int kept = 0;
	int cell = -1; /* the last so far */

	for (int k = 0; k < axis->nknots; k++)
	{
		Knot own = axis->knots[k];
		bool is_inner = kept > 0 && k < last && key_is_finite(axis->keys[kept - 1]);
		bool is_emptied = is_inner && knot_is_emptied(&axis->knots[kept - 1], &own, sizes);

		/* Among bare knots a gap would keep the width, but the axis must not turn into a tally. */
		if (is_emptied && axis->knots[kept - 1].gap_width + own.gap_width == 0 &&
			sizes->widths[own.cell] <= 0 && kept + axis->nknots - k > MAX_TALLY_CELLS + 1)
		{
			joined_into[own.cell] = cell;
			continue;
		}
		if (is_emptied || (is_inner && knot_is_needless(axis, kept - 1, k, top)))
		{
			Knot *left = &axis->knots[kept - 1];

			cell += left->gap_width == 0;
			left->gap_width = is_emptied ? 1 : left->gap_width + own.width + own.gap_width;
			left->gap_distinct = is_emptied ? 1 : left->gap_distinct + 1 + own.gap_distinct;
			joined_into[own.cell] = joined_into[own.cell + (own.gap_width > 0)] = cell;
			continue;
		}
		joined_into[own.cell] = ++cell;
		if (own.gap_width > 0)
			joined_into[own.cell + 1] = ++cell;
		axis->keys[kept] = axis->keys[k];
		axis->knots[kept++] = own;
	}
	axis->nknots = kept;
	axis_finish(axis);
	return joined_into;
}

/* Drops knots, and divides each cell that results among its parts. */
static void
simplify(Axis *axis, const CellSizes *sizes, AxisGrowth *growth)
{
	const float *edges = axis->edges; /* before */
	int ncells = axis->ncells;
	int *joined_into = drop_knots(axis, sizes);
	CellMove *parts = NEW_ARRAY(CellMove, ncells);

	for (int first = 0, end = 0; first < ncells; first = end)
	{
		int cell = joined_into[first];
		float lo = axis->edges[cell];
		float scale;

		while (end < ncells && joined_into[end] == cell)
			end++;
		scale = (axis->edges[cell + 1] - lo) / (edges[end] - edges[first]);
		for (int part = first; part < end; part++)
			parts[part] = (CellMove){cell, lo + scale * (edges[part] - edges[first]),
									 lo + scale * (edges[part + 1] - edges[first])};
	}
	for (int old = 0; old < growth->old.ncells; old++)
		growth->moves[old] = parts[growth->moves[old].cell];
	host_free(joined_into);
	host_free(parts);
}

/* The cells of an axis that does not move keep their widths, yet more rows may be more values. */
static void
follow_rarity(Axis *axis, WrittenKeys written, double table_rows)
{
	double width = axis->rest_width;
	double distinct = axis->rest_distinct;
	double rows = table_rows;

	for (int k = 0; k < axis->nknots; k++)
	{
		width += axis->knots[k].gap_width;
		distinct += axis->knots[k].gap_distinct;
	}
	for (int i = 0; i < written.n; i++)
		rows += (double) written.weights[i];
	if (distinct > UNIQUE_SHARE * width && 2 * width > axis_width(axis))
		axis->rarity = CLAMP(axis->rarity * rows / table_rows, 1, (double) MAX_ROWS);
}

/* Gives the axis its new cells, each of width 1.  Returns false if they are too many. */
static bool
add_cells(Axis *axis, AxisGrowth *growth, const Values *values, double share_of_rows)
{
	const Axis *old = &growth->old;
	bool *chosen = NEW_ARRAY(bool, values->n + 1);
	int *origins = NEW_ARRAY(int, old->nknots + values->n);
	int wanted = knots_wanted(old, values, share_of_rows);
	int room = MAX_KNOTS + SPARE_KNOTS - old->nknots;

	if (old->kind == KEYS_CATEGORY && values->n > room)
		return false;
	knots_choose(values, MIN_OF(wanted, room), chosen);
	*axis = insert_values(old, values, chosen, origins);
	if (!axis_finish(axis))
		return false;
	growth->moves = NEW_ARRAY(CellMove, old->ncells);
	find_old_cells(old, axis, origins, growth->moves);
	return true;
}

/*
 * Makes the axis of "table_rows" rows follow some writes.  Returns false if it would outgrow what
 * an axis can be, or cannot shed its deleted rows.  The caller must then put the old one back,
 * whose arrays are left as they were.
 */
bool
axis_grow(Axis *axis, WrittenKeys written, bool is_moving, double table_rows, AxisGrowth *growth)
{
	double unit = MAX_OF(table_rows / axis_width(axis), 1);
	double new_rows;
	Values values = uncovered_values(axis, written, &new_rows);
	CellSizes sizes;
	double widest;

	is_moving &= axis->kind != KEYS_CATEGORY && last_finite_knot(axis) >= 0;
	*growth = (AxisGrowth){.old = *axis, .is_moving = is_moving};
	if (!is_moving)
		follow_rarity(axis, written, table_rows);
	if (values.n == 0 && !is_moving)
		return true;
	if (!add_cells(axis, growth, &values, new_rows / table_rows))
		return false;
	sizes = size_cells(axis, growth, written, unit);
	widest = total_width(axis, &sizes) + MOST_EXCESS_WIDTH * axis_width(&growth->old);
	growth->rows_gained = unit * width_gained(axis, growth, &sizes);
	count_new_values(axis, &values, new_rows, &sizes);
	values_free(&values);
	if (!resize_cells(axis, &sizes, (uint64_t) table_rows))
		return false;
	for (CellMove *move = growth->moves; move < growth->moves + growth->old.ncells; move++)
	{
		move->lo = axis->edges[move->cell];
		move->hi = axis->edges[move->cell + 1];
	}
	if (is_moving && !axis_is_tallied(axis))
		simplify(axis, &sizes, growth);
	return axis->nknots <= MAX_KNOTS && (!is_moving || axis_width(axis) <= widest);
}
