/*
 * lookups.c
 *		Correcting the blocks' estimate of a look-up by what is known of its combinations.
 *
 * For "project = 7 AND org = 2 AND created > '2024-01-01'", a column set tells the rows of the
 * project and organisation, and the blocks tell what share of those were created late enough.
 */
#include "spectrum/lookups.h"

#include "spectrum/lookup_values.h"
#include "spectrum/slices.h"

/* A value contradicts a rule if the rule gives it this many times the rows that there can be. */
#define CONTRADICTION 2

/* A count is no accident if it is this many standard deviations above what chance would give. */
#define CHANCE_DEVIATIONS 3

/* What is known of one combination. */
typedef struct Knowledge
{
	bool listed;
	double rows; /* if it is listed, else what the rule guesses if it exists */
	double most;
	double weight; /* the product of its values' rows, in proportion to which blocks spread */
} Knowledge;

/*
 * Whether a box names single values in all of a set's columns.  Blocks do well on ranges, so runs
 * of integers are taken apart only for a set of columns that depend on each other closely.
 */
static bool
set_suits_box(const Spectrum *spectrum, const ColumnSet *set, const Box *box)
{
	bool takes_runs = !is_single_column(set->columns) &&
					  (set->degree >= 0.5 || (set_has_list(set) && set->degree == 0));

	if (!columns_within(set->columns, box->slots))
		return false;
	for (uint32_t left = set->columns; left; left &= left - 1)
	{
		int c = __builtin_ctz(left);
		int nvalues = count_named_values(spectrum->axes[c].kind, box->sets[c]);

		if (nvalues == 0 || (nvalues > box->sets[c].n && !takes_runs))
			return false;
	}
	return true;
}

/* The best of the first "nsets" column sets for a box, or NULL. */
static const ColumnSet *
best_set(const Spectrum *spectrum, int nsets, const Box *box)
{
	while (nsets-- > 0)
		if (set_suits_box(spectrum, &spectrum->combinations.sets[nsets], box))
			return &spectrum->combinations.sets[nsets];
	return NULL;
}

static bool
find_listed(const ColumnSet *set, const Key *keys, const float *shares, double *rows)
{
	uint32_t hash = (uint32_t) (combination_hash(set->columns, keys) >> 32);

	return count_list_find(&set->list, hash, shares, rows);
}

/* Sets the rows of each value, by its axis, and returns the most that the combination can have. */
static double
ask_axes(const Lookup *lookup, const Key *keys, double *value_rows, double *weight)
{
	const Spectrum *spectrum = lookup->spectrum;
	double most = INFINITY;

	*weight = 1;
	for (uint32_t left = lookup->set->columns; left; left &= left - 1)
	{
		int c = __builtin_ctz(left);
		const Axis *axis = &spectrum->axes[c];
		double share = axis_value_share(axis, keys[c]);

		value_rows[c] = share * spectrum->lanes->rows;
		*weight *= share;

		/* No row with a value that has no cell is in the blocks, or in the lists. */
		if (share == 0 || (spectrum->ranks_exact && axis_knows_value(axis, keys[c])))
			most = MIN_OF(most, value_rows[c]);
	}
	return most;
}

/*
 * Returns the most that the lists of the set's parts allow, and corrects the rows of values.  A
 * value in a listed part is left with only the rows of that part.
 */
static double
ask_subsets(const Lookup *lookup, const Key *keys, double *value_rows)
{
	const Spectrum *spectrum = lookup->spectrum;
	double most = INFINITY;

	for (const ColumnSet *subset = spectrum->combinations.sets; subset < lookup->set; subset++)
	{
		double rows;

		if (!set_has_list(subset) || !columns_within(subset->columns, lookup->set->columns) ||
			left_to_axis(spectrum->axes, subset->columns, keys))
			continue;
		if (!find_listed(subset, keys, NULL, &rows))
			rows = subset->most_rows;
		else if (is_single_column(subset->columns))
			value_rows[__builtin_ctz(subset->columns)] = rows;
		else
			for (uint32_t left = subset->columns; left; left &= left - 1)
				value_rows[__builtin_ctz(left)] = MIN_OF(value_rows[__builtin_ctz(left)], rows);
		most = MIN_OF(most, rows);
	}
	return most;
}

/* The column of a set that has the most values.  If any decides the others, it is this one. */
static int
finest_column(const Lookup *lookup)
{
	int finest = __builtin_ctz(lookup->set->columns);
	double most = 0;

	for (uint32_t left = lookup->set->columns; left; left &= left - 1)
	{
		const Axis *axis = &lookup->spectrum->axes[__builtin_ctz(left)];
		double rare = axis->rest_distinct;

		for (int k = 0; k < axis->nknots; k++)
			rare += axis->knots[k].gap_distinct;
		if (axis->nknots + rare * axis->rarity > most)
		{
			most = axis->nknots + rare * axis->rarity;
			finest = __builtin_ctz(left);
		}
	}
	return finest;
}

/*
 * Where each customer has one tenant, a customer with 1,000 rows is not that of a tenant with 400.
 * The rule would otherwise give that pair all 400.
 */
static bool
contradicts_rule(const Lookup *lookup, const double *value_rows, double rarest)
{
	double degree = lookup->set->degree;

	return lookup->count == 1 && degree * rarest > HARMLESS_ROWS &&
		   degree * value_rows[finest_column(lookup)] > CONTRADICTION * rarest;
}

static Knowledge
ask_about(const Lookup *lookup, const Key *keys)
{
	const ColumnSet *set = lookup->set;
	double value_rows[MAX_COLUMNS];
	Knowledge known = {0};
	double rarest;

	known.most = ask_axes(lookup, keys, value_rows, &known.weight);
	if (known.most == 0 || left_to_axis(lookup->spectrum->axes, set->columns, keys))
		return known;
	known.listed = find_listed(set, keys, lookup->shares, &known.rows);
	if (!known.listed)
	{
		known.most = fmin(fmin(known.most, set->most_rows), ask_subsets(lookup, keys, value_rows));
		rarest = known.most;
		for (uint32_t left = set->columns; left; left &= left - 1)
			rarest = MIN_OF(rarest, value_rows[__builtin_ctz(left)]);
		known.rows = contradicts_rule(lookup, value_rows, rarest)
						 ? 0
						 : MAX_OF(set->least_rows, set->degree * rarest);
	}
	known.rows = MIN_OF(known.rows, known.most);
	return known;
}

/*
 * The rows of the combinations that are not listed.  The rule is for those that exist, so it is
 * applied to "existing" of them, the likelier ones counting more.  The others get their share of
 * "prior", which is an estimate for all the combinations, whose weights add up to "total".
 */
static double
sum_unlisted(const Knowledge *unlisted, int n, double existing, double prior, double total)
{
	double spread = 0;
	double gains = 0;
	double squares = 0;

	for (const Knowledge *known = unlisted; known < unlisted + n; known++)
	{
		double rows = total > 0 ? MIN_OF(prior * known->weight / total, known->most) : 0;
		double gain = MAX_OF(known->rows - rows, 0);

		spread += rows;
		gains += gain;
		squares += gain * gain;
	}
	return spread + (gains > 0 ? MIN_OF(gains, MAX_OF(existing, 0) * squares / gains) : 0);
}

/* How many of some combinations that do not exist a list takes for ones that do. */
static double
mistaken_for_listed(const ColumnSet *set, int combinations)
{
	const CountList *list = &set->list;

	return combinations * (double) list->n / MAX_OF(list->universe >> list->position_bits, 1);
}

/*
 * The rows of a look-up's combinations.  "prior" is their estimate without its column set.
 *
 * Whoever asks for 10 projects of one organisation knows that they belong to it.  But lists of 10
 * projects and of 4 organisations may have nothing to do with each other.  They are taken to pair
 * up only if more of their combinations are listed than chance would explain.  Otherwise they have
 * the rows of one combination that exists, or the prior's if those are more.
 */
static double
sum_combinations(Lookup *lookup, double prior)
{
	Knowledge unlisted[MAX_COMBINATIONS];
	Key keys[MAX_COLUMNS];
	int nunlisted = 0;
	int nlisted = 0;
	double listed_rows = 0;
	double weight = 0;
	double scale;

	while (lookup_next(lookup, keys))
	{
		Knowledge known = ask_about(lookup, keys);

		weight += known.weight;
		nlisted += known.listed;
		if (known.listed)
			listed_rows += known.rows;
		else
			unlisted[nunlisted++] = known;
	}
	scale = lookup->count / lookup->tried;
	if (lookup->count > lookup->longest)
	{
		double mistaken = mistaken_for_listed(lookup->set, nunlisted);

		if (nlisted <= mistaken + CHANCE_DEVIATIONS * sqrt(mistaken))
		{
			if (nlisted == 0 && scale == 1)
				return sum_unlisted(unlisted, nunlisted, 1, prior, weight);
			return fmax(prior, nlisted > 0 ? listed_rows / nlisted
										   : sum_unlisted(unlisted, nunlisted, 1, 0, weight));
		}
		listed_rows *= 1 - mistaken / nlisted;
	}
	return scale *
		   (listed_rows + sum_unlisted(unlisted, nunlisted, lookup->longest / scale - nlisted,
									   prior / scale, weight));
}

/* Whether a look-up names one combination, and needs no prior since that is listed. */
static bool
is_one_listed(const Lookup *lookup, double *rows)
{
	Lookup copy = *lookup;
	Key keys[MAX_COLUMNS];
	Knowledge known;

	if (lookup->count > 1 || !set_has_list(lookup->set) || !lookup_next(&copy, keys))
		return false;
	known = ask_about(lookup, keys);
	*rows = known.rows;
	return known.listed;
}

/*
 * If the set's list keeps positions in a column on which the box has a range, sets the share of
 * each position that the range takes, and returns true.
 */
static bool
share_positions(const Spectrum *spectrum, const ColumnSet *set, const Box *box, float *shares)
{
	const Axis *axis = &spectrum->axes[set->dependent];
	float scale = NPOSITIONS / (float) MAX_OF(axis_width(axis), 1);
	Spans spans;

	if (set->list.position_bits == 0 || !(box->slots & SLOT_BIT(set->dependent)) ||
		keyset_is_single_values(box->sets[set->dependent]))
		return false;
	spans = axis_spans(axis, box->sets[set->dependent]);
	memset(shares, 0, NPOSITIONS * sizeof(float));
	for (const Span *span = spans.spans; span < spans.spans + spans.n; span++)
	{
		float lo = span->lo * scale;
		float hi = MIN_OF(span->hi * scale, NPOSITIONS);

		for (int position = (int) lo; (float) position < hi; position++)
			shares[position] +=
				span->share * (MIN_OF(hi, (float) position + 1) - MAX_OF(lo, (float) position));
	}
	return true;
}

/* The rows of the one of a box's lists that has the fewest by itself. */
static double
rows_of_strictest(const Spectrum *spectrum, const Links *links, const Box *box, uint32_t columns)
{
	Box alone = *box;
	double least = INFINITY;

	for (; columns; columns &= columns - 1)
	{
		alone.slots = columns & -columns;
		least = fmin(least, lookup_correct(spectrum, links, &alone,
										   estimate_sliced(spectrum, links, &alone)));
	}
	return least;
}

/* Corrects an estimate by the best of the first "nsets" column sets. */
static double
correct_by_sets(const Spectrum *spectrum, const Links *links, const Box *box, double by_blocks,
				int nsets)
{
	const ColumnSet *set = best_set(spectrum, nsets, box);
	Box part;
	double part_by_blocks;
	float shares[NPOSITIONS];
	Lookup lookup;
	double rows;

	if (set == NULL)
		return by_blocks;
	part = *box;
	part.slots = set->columns;
	lookup = lookup_start(spectrum, set, box);
	if (share_positions(spectrum, set, box, shares))
	{
		part.slots |= SLOT_BIT(set->dependent);
		lookup.shares = shares;
	}
	part_by_blocks = part.slots == box->slots ? by_blocks : estimate_sliced(spectrum, links, &part);
	if (part_by_blocks <= 0)
		return by_blocks;

	if (!is_one_listed(&lookup, &rows))
		rows =
			sum_combinations(&lookup, correct_by_sets(spectrum, links, &part, part_by_blocks,
													  (int) (set - spectrum->combinations.sets)));
	if (lookup.count > 1 && !is_single_column(set->columns) && rows > part_by_blocks)
		rows = fmin(rows, rows_of_strictest(spectrum, links, box, set->columns));
	return rows * MIN_OF(by_blocks / part_by_blocks, 1);
}

/* The rows in a box, given the blocks' estimate of them. */
double
lookup_correct(const Spectrum *spectrum, const Links *links, const Box *box, double by_blocks)
{
	if (spectrum->combinations.n == 0 || by_blocks <= 0)
		return by_blocks;
	return correct_by_sets(spectrum, links, box, by_blocks, spectrum->combinations.n);
}

/* Whether each combination is listed, is left to a knot, or is known to have next to no rows. */
static bool
all_are_known(const Spectrum *spectrum, const ColumnSet *set, const Box *box)
{
	Lookup lookup = lookup_start(spectrum, set, box);
	Key keys[MAX_COLUMNS];

	while (lookup_next(&lookup, keys))
	{
		Knowledge known = ask_about(&lookup, keys);

		if (!known.listed && known.most > HARMLESS_ROWS &&
			!left_to_axis(spectrum->axes, set->columns, keys))
			return false;
	}
	return true;
}

/* Whether a key set names a single value that shares its cell with others. */
static bool
names_value_in_gap(const Axis *axis, KeySet set)
{
	for (const KeyRange *range = set.ranges; range < set.ranges + set.n; range++)
		if (range->lo == range->hi && !axis_knows_value(axis, range->lo) &&
			axis_cell(axis, range->lo) != NO_CELL)
			return true;
	return false;
}

/* See spectrum_resolves(). */
bool
lookup_is_resolved(const Spectrum *spectrum, const Box *box)
{
	const ColumnSet *set = best_set(spectrum, spectrum->combinations.n, box);
	uint32_t equal = 0;
	bool many_values = false;

	if (set && !all_are_known(spectrum, set, box))
		return false;
	for (int c = 0; c < spectrum->ncolumns; c++)
	{
		KeySet keys = box_set(box, c);
		bool in_set = set && (set->columns & SLOT_BIT(c));

		if (!in_set && names_value_in_gap(&spectrum->axes[c], keys))
			return false;
		if (keys.n > 0 && keys.ranges[0].lo == keys.ranges[0].hi)
		{
			equal |= SLOT_BIT(c);
			many_values |= !axis_is_tallied(&spectrum->axes[c]);
		}
	}

	/* Blocks hold combinations one by one only in the columns that they tally. */
	return !many_values || is_single_column(equal) || (set && columns_within(equal, set->columns));
}
