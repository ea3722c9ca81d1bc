/*
 * position.c
 *		How far along a walk the first matches lie.
 *
 * The matches up to a place on the walk are an estimate like any other, with one more range in its
 * region.  They grow along the walk, so a binary search finds where there are enough.
 *
 * A spectrum smears a few rows into places that have none, and a scan that counts on those reads
 * the whole table.  So the search is for more matches than are wanted, and the scan is then
 * excused what it would pass for the surplus if those were spread evenly.
 */
#include "planner/early_stops/position.h"

/* The surplus: a share of those wanted, some sample rows, and a share of all matches. */
#define SURPLUS_OF_WANTED 0.5
#define SURPLUS_SAMPLE_ROWS 3
#define SURPLUS_OF_ALL 0.01

/* The search ends once the step is known to this part of the distance that was covered. */
#define PRECISION 8

static const Translator *
translator_of(const Covered *covered, const Walk *walk)
{
	return &covered->estimators[walk->estimator].translator;
}

static int
count_knots(const Axis *axis)
{
	return axis_find_knot(axis, KEY_NAN) + 1;
}

/* There is a step to each knot, one beyond the last, and one for NULL at either end. */
static int
count_steps(const Axis *axis)
{
	return count_knots(axis) + 2;
}

static KeySet
keys_after_steps(const Axis *axis, const Walk *walk, int steps)
{
	int nknots = count_knots(axis);
	int knots = steps - walk->nulls_first;
	KeySet keys = knots > nknots ? keyset_not_null : keyset_empty;

	if (steps == count_steps(axis))
		return keyset_all;
	if (knots > 0 && knots <= nknots)
		keys = walk->descending ? keyset_range(axis->keys[nknots - knots], KEY_NAN)
								: keyset_range(KEY_NEG_INF, axis->keys[knots - 1]);
	return walk->nulls_first && steps > 0 ? keyset_union(keys, keyset_null) : keys;
}

static double
rows_after_steps(const Covered *covered, const Walk *walk, const Region *region, int steps)
{
	const Translator *translator = translator_of(covered, walk);
	KeySet keys = keyset_intersect(
		walk->window,
		keys_after_steps(&translator->current.spectrum->axes[walk->column], walk, steps));
	const Region *so_far = keys.n > 0 ? region_narrow(region_of(walk->column, keys), region) : NULL;

	return so_far ? current_estimate(&translator->current, &translator->links, so_far) : 0;
}

/* The steps that lie wholly before the keys that the region allows, such as an earlier page's. */
static int
steps_skipped(const Axis *axis, const Walk *walk, const Region *region)
{
	KeySet keys = region->n == 1
					  ? keyset_intersect(walk->window, box_set(region->boxes, walk->column))
					  : walk->window;

	if (keys.n == 0 || (walk->nulls_first && keyset_contains(keys, KEY_NULL)))
		return 0;
	if (walk->descending)
		return walk->nulls_first + count_knots(axis) - 1 -
			   axis_find_knot(axis, Min(keys.ranges[keys.n - 1].hi, KEY_NAN));
	return walk->nulls_first + Max(axis_find_knot(axis, Min(keys.ranges[0].lo, KEY_NAN)), 0);
}

/*
 * How far into the rows of a step's one value the walk goes for more matches.  Negative if
 * unknown.
 */
static double
share_of_ties(const Covered *covered, const Walk *walk, const Region *filter, Position position,
			  double wanted)
{
	const Axis *axis = &translator_of(covered, walk)->current.spectrum->axes[walk->column];
	int nknots = count_knots(axis);
	int knots = position.after - walk->nulls_first;
	const Region *value;
	Key key;

	if (walk->ties == NULL || position.after > position.before + 1 || knots < 1 || knots > nknots)
		return -1;
	key = axis->keys[walk->descending ? nknots - knots : knots - 1];
	value = region_of(walk->column, keyset_range(key, key));
	if ((filter = region_and(filter, value)) == NULL ||
		rows_after_steps(covered, walk, filter, position.after) < wanted)
		return -1;
	return share_passed(covered, walk->ties, value,
						find_position(covered, walk->ties, filter, wanted, 0));
}

/*
 * Where a walk has met so many rows of a region, or its end if there are too few.  "caution" scales
 * the surplus.
 */
Position
find_position(const Covered *covered, const Walk *walk, const Region *filter, double wanted,
			  double caution)
{
	const Spectrum *spectrum = translator_of(covered, walk)->current.spectrum;
	const Axis *axis = &spectrum->axes[walk->column];
	int start = steps_skipped(axis, walk, filter);
	Position position = {start, count_steps(axis), 1, 0, 1};
	double all = rows_after_steps(covered, walk, filter, position.after);
	double sought =
		wanted + caution * (SURPLUS_OF_WANTED * wanted +
							SURPLUS_SAMPLE_ROWS * spectrum->blocks.unit + SURPLUS_OF_ALL * all);
	double rows_before = 0;
	double rows_after = all;
	int stride;

	if (all <= wanted)
		return position;
	position.even = wanted / all;
	position.surplus = (Min(sought, all) - wanted) / all;
	if (sought >= all)
		return position;

	/* Starts where an even spread would have them, and gallops from there. */
	stride = 1 + (int) (1.5 * (position.after - start) * sought / all);
	while (position.after - position.before > 1 + (position.before - start) / PRECISION)
	{
		int middle = position.before + Min(stride, (position.after - position.before) / 2);
		double rows = rows_after_steps(covered, walk, filter, middle);

		*(rows < sought ? &position.before : &position.after) = middle;
		*(rows < sought ? &rows_before : &rows_after) = rows;
		stride = Min(4 * stride, MAX_KNOTS);
	}
	position.along = share_of_ties(covered, walk, filter, position, sought - rows_before);
	if (position.along < 0)
		position.along = (sought - rows_before) / (rows_after - rows_before);
	return position;
}

/* The share of a region's rows that a scan of them passes until it has the rows wanted. */
double
share_passed(const Covered *covered, const Walk *walk, const Region *scanned, Position position)
{
	int nsteps = count_steps(&translator_of(covered, walk)->current.spectrum->axes[walk->column]);
	double all = rows_after_steps(covered, walk, scanned, nsteps);
	double before;
	double share;

	if (all <= 0 || position.even >= 1)
		return 1;
	before = rows_after_steps(covered, walk, scanned, position.before);
	share = Min((before + position.along *
							  (rows_after_steps(covered, walk, scanned, position.after) - before)) /
					all,
				1);
	return share < position.even ? share : Max(share - position.surplus, position.even);
}
