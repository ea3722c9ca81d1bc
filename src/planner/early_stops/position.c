/*
 * position.c
 *		How far along a walk the first matches lie.
 *
 * The matches up to a place on the walk are an estimate like any other, with one more range in its
 * region.  They grow along the walk, so a binary search finds where there are enough.
 *
 * A spectrum smears some rows into places that have none: an airport with no long flights seems to
 * have a few.  A walk that counts on those goes much further than it hoped.  So a second search
 * finds where there are enough without them.  The walk is excused what it would pass on the way
 * there if the matches were spread evenly, and is charged for the rest.
 */
#include "planner/early_stops/position.h"

#include "spectrum/lookups.h"
#include "spectrum/slices.h"

/* So many rows of the sample may have been smeared, but no more than this share of the matches. */
#define SMEARED_SAMPLE_ROWS 200
#define MOST_SMEARED 0.33

/* Matches are clustered if they come within this part of what an even spread would take. */
#define CLUSTERED 0.6

/* The search ends once the step is known to this part of the distance that was covered. */
#define PRECISION 8

/* It also ends if it finds no more than this many times the rows where an even spread has them. */
#define NEARLY_ENOUGH 2.5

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

/* The rows of a region that are counted along a walk. */
typedef struct Counter
{
	const Translator *translator;
	const Walk *walk;
	const Region *region;
	double scale; /* of the blocks' estimate; 0 if each count needs a correction of its own */
	double all;
} Counter;

static const Axis *
axis_of(const Counter *counter)
{
	return &counter->translator->current.spectrum->axes[counter->walk->column];
}

static const Region *
region_after_steps(const Counter *counter, int steps)
{
	const Walk *walk = counter->walk;
	KeySet keys = keyset_intersect(walk->window, keys_after_steps(axis_of(counter), walk, steps));

	return keys.n > 0 ? region_narrow(region_of(walk->column, keys), counter->region) : NULL;
}

static double
rows_in_points(const Translator *translator, const Region *region)
{
	const Spectrum *spectrum = translator->current.spectrum;
	double rows = points_in_region(&spectrum->loose, spectrum, &translator->links, region);
	ListCell *cell;

	foreach(cell, current_pending_points(&translator->current))
		rows += points_in_region(lfirst(cell), spectrum, &translator->links, region);
	return rows;
}

static double
rows_after_steps(const Counter *counter, int steps)
{
	const Translator *translator = counter->translator;
	const Region *so_far = steps > 0 ? region_after_steps(counter, steps) : NULL;
	double rows;

	if (so_far == NULL)
		return 0;
	if (counter->scale == 0)
		return current_estimate(&translator->current, &translator->links, so_far);
	rows = rows_in_points(translator, so_far);
	for (const Box *box = so_far->boxes; box < so_far->boxes + so_far->n; box++)
		rows +=
			counter->scale * estimate_sliced(translator->current.spectrum, &translator->links, box);
	return Max(rows, 0);
}

/* Whether some list of combinations also tells where each lies in a column. */
static bool
lists_positions(const Spectrum *spectrum, int column)
{
	for (int s = 0; s < spectrum->combinations.n; s++)
		if (spectrum->combinations.sets[s].list.position_bits > 0 &&
			spectrum->combinations.sets[s].dependent == column)
			return true;
	return false;
}

/*
 * Counts of combinations correct the blocks' estimate by the same factor all along a walk.  Working
 * that out takes longer than the estimate, so it is done once.
 */
static Counter
counter_for(const Translator *translator, const Walk *walk, const Region *region)
{
	const Spectrum *spectrum = translator->current.spectrum;
	Counter counter = {translator, walk, region};
	const Region *whole = region_after_steps(&counter, count_steps(axis_of(&counter)));
	double by_blocks = 0;

	for (int i = 0; whole && i < whole->n; i++)
	{
		double rows = estimate_sliced(spectrum, &translator->links, &whole->boxes[i]);

		by_blocks += rows;
		counter.all += lookup_correct(spectrum, &translator->links, &whole->boxes[i], rows);
	}
	if (by_blocks > 0 && !lists_positions(spectrum, walk->column))
		counter.scale = counter.all / by_blocks;
	counter.all += whole ? rows_in_points(translator, whole) : 0;
	return counter;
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

static Position find_position(const Counter *matches, double wanted, int start);

/* The share of a region's rows that lie before a position. */
static double
share_before(const Counter *scanned, Position position)
{
	double before;
	double after;

	if (position.even >= 1 || scanned->all <= 0)
		return 1;
	before = rows_after_steps(scanned, position.before);
	after = rows_after_steps(scanned, position.after);
	return Min((before + position.along * (after - before)) / scanned->all, 1);
}

/* How far into the rows of a step's one value the walk goes for more matches; or -1 if unknown. */
static double
share_of_ties(const Counter *matches, Position position, double wanted)
{
	const Walk *walk = matches->walk;
	const Axis *axis = axis_of(matches);
	int nknots = count_knots(axis);
	int knots = position.after - walk->nulls_first;
	const Region *value;
	Counter tied_matches;
	Counter tied;
	Key key;

	if (walk->ties == NULL || position.after > position.before + 1 || knots < 1 || knots > nknots)
		return -1;
	key = axis->keys[walk->descending ? nknots - knots : knots - 1];
	value = region_of(walk->column, keyset_range(key, key));
	tied_matches = counter_for(matches->translator, walk->ties, region_and(matches->region, value));
	if (tied_matches.all < wanted)
		return -1;
	tied = counter_for(matches->translator, walk->ties, value);
	return share_before(&tied, find_position(&tied_matches, wanted, 0));
}

/* Where a walk has met so many matches, or its end if there are too few.  It is after "start". */
static Position
find_position(const Counter *matches, double wanted, int start)
{
	int skipped = steps_skipped(axis_of(matches), matches->walk, matches->region);
	Position position = {Max(start, skipped), count_steps(axis_of(matches)), 1, 1};
	double rows_before;
	double rows_after = matches->all;
	int even_stride;
	int stride;

	if (matches->all <= wanted)
		return position;
	position.even = wanted / matches->all;
	rows_before = start > skipped ? rows_after_steps(matches, start) : 0;

	/* Starts where an even spread would have them, and gallops from there. */
	stride = even_stride = 1 + (int) (1.5 * (position.after - position.before) * position.even);
	while (position.after - position.before > 1 + (position.before - skipped) / PRECISION)
	{
		int middle = position.before + Min(stride, (position.after - position.before) / 2);
		double rows = rows_after_steps(matches, middle);

		*(rows < wanted ? &position.before : &position.after) = middle;
		*(rows < wanted ? &rows_before : &rows_after) = rows;
		if (position.before == skipped && middle - skipped <= even_stride &&
			rows <= NEARLY_ENOUGH * wanted && NEARLY_ENOUGH * wanted < matches->all)
			break;
		stride = Min(4 * stride, MAX_KNOTS);
	}
	position.along = share_of_ties(matches, position, wanted - rows_before);
	if (position.along < 0)
		position.along = (wanted - rows_before) / (rows_after - rows_before);
	return position;
}

/* For a walk that is to find so many rows of a region. */
Reach
find_reach(const Covered *covered, const Walk *walk, const Region *filter, double wanted)
{
	const Translator *translator = &covered->estimators[walk->estimator].translator;
	Counter matches = counter_for(translator, walk, filter);
	double smeared = Min(SMEARED_SAMPLE_ROWS * translator->current.spectrum->blocks.unit,
						 MOST_SMEARED * (matches.all - wanted));
	Reach reach = {.likely = find_position(&matches, wanted, 0)};

	reach.steps = reach.likely.before - steps_skipped(axis_of(&matches), walk, filter) +
				  reach.likely.along * (reach.likely.after - reach.likely.before);
	reach.doubtful =
		smeared > 0 ? find_position(&matches, wanted + smeared, reach.likely.before) : reach.likely;
	return reach;
}

/*
 * The share of a region's rows that a scan of them must be expected to pass.  That is the likely
 * share, or if it is more, "caution" times what the doubtful position takes beyond an even spread.
 */
double
share_passed(const Covered *covered, const Walk *walk, const Region *scanned, Reach reach,
			 double caution)
{
	Counter counter = counter_for(&covered->estimators[walk->estimator].translator, walk, scanned);
	double likely = share_before(&counter, reach.likely);

	/* Smeared rows lie thinly.  First matches that come sooner than evenly are a real cluster. */
	if (likely < CLUSTERED * reach.likely.even)
		return likely;
	return fmax(likely, caution * (share_before(&counter, reach.doubtful) - reach.doubtful.even));
}
