/*
 * axis_fit.c
 *		Fitting axes to a sample within a number of bytes.
 */
#include "spectrum/axes/knots.h"
#include "spectrum/axes/sample.h"

#define MIN_KNOTS 2
#define FIRST_GUESS_BYTES 7.0 /* for a knot */
#define FEWEST_BYTES 1.5
#define CATEGORY_WEIGHT 4 /* a value that is no knot loses its place, not just precision */
#define FEW_VALUES 100
#define VALUES_PER_GAP 16
#define GRID_CELL_WIDTH (1 << 12)

/*
 * How many rare values the table has for each one seen, by the estimator that Haas and Stokes call
 * Duj1.  Frequent knots are left out, since no more of those are to be found.
 *
 * If only some pages were read, what counts is on how many pages a value was seen.  An order whose
 * lines lie together is seen several times or not at all, and most orders are missed.
 */
static double
estimate_rarity(const Values *values, const bool *chosen, const Sample *sample)
{
	double rows = 0;
	double sightings = 0;
	double once = 0;
	double unit;

	for (int i = values->first_finite; i < values->end_finite; i++)
		if (!chosen[i] || value_sightings(values, i) <= 2)
		{
			int seen = value_sightings(values, i);

			rows += value_rows(values, i);
			sightings += seen;
			once += seen == 1;
		}
	if (rows == 0)
		return 1;

	/* The table's sightings for each in the sample: fewer than its rows, if they repeat on pages.
	 */
	unit = sample_unit(sample);
	if (values->repeats)
		unit = MAX_OF(
			unit / (1 + 2 * (rows / sightings - 1) * MAX_OF(unit * sample->page_share - 1, 0)),
			1 / sample->page_share);
	return MAX_OF(sightings / (sightings - once + once / unit), 1);
}

static void
axis_from_knots(Axis *axis, const Values *values, const bool *chosen, const Sample *sample)
{
	int nknots = 0;

	for (int i = 0; i < values->n; i++)
		nknots += chosen[i];
	*axis = (Axis){.kind = values->kind,
				   .keys = NEW_ARRAY(Key, nknots),
				   .knots = NEW_ARRAY(Knot, nknots),
				   .rarity = estimate_rarity(values, chosen, sample)};
	for (int i = 0; i < values->n; i++)
	{
		uint32_t rows = value_rows(values, i);

		if (chosen[i])
		{
			axis->keys[axis->nknots] = values->keys[i];
			axis->knots[axis->nknots] = (Knot){.width = rows, .cell = (int16_t) axis->nknots};
			axis->nknots++;
		}
		else if (axis->kind == KEYS_CATEGORY)
		{
			axis->rest_width += rows;
			axis->rest_distinct++;
		}
		else
		{
			axis->knots[axis->nknots - 1].gap_width += rows;
			axis->knots[axis->nknots - 1].gap_distinct++;
		}
	}
	axis_finish(axis);
}

/* Labels serve ranges and patterns, which can be judged only if every value has one. */
static void
add_labels(Axis *axis, const Sample *sample, int column, size_t bytes)
{
	if (axis->kind != KEYS_CATEGORY || axis->rest_width > 0 || sample->label == NULL)
		return;
	axis->labels = NEW_ARRAY(char *, axis->nknots);
	for (int k = 0; axis->labels && k < axis->nknots; k++)
	{
		const char *label = axis->keys[k] == KEY_NULL
								? ""
								: sample->label(sample->label_context, column, axis->keys[k]);

		if (label)
			axis->labels[k] = memcpy(host_alloc(strlen(label) + 1), label, strlen(label) + 1);
		else
			axis->labels = NULL;
	}
	if (axis_stored_size(axis) > bytes)
		axis->labels = NULL;
}

/*
 * If most values of an ordered column were seen on one page only, far more were missed.  Those lie
 * in the gaps, so enough values must be left there to keep the gaps from being empty.
 */
static int
most_knots(const Values *values)
{
	int once = 0;

	for (int i = 0; values->repeats && i < values->n; i++)
		once += value_sightings(values, i) == 1;
	if (values->kind != KEYS_CATEGORY && 2 * once > values->n && once > FEW_VALUES)
		return CLAMP(values->n - once + once / VALUES_PER_GAP, MIN_KNOTS, MAX_KNOTS - 8);
	return MAX_KNOTS - 8;
}

static void
fit_within(Axis *axis, const Values *values, const Sample *sample, int column, size_t bytes)
{
	bool *chosen = NEW_ARRAY(bool, values->n);
	int most = most_knots(values);
	bool try_all = values->n <= MAX_KNOTS && values->n * FEWEST_BYTES <= (double) bytes;
	double wanted = try_all ? values->n : (double) bytes / FIRST_GUESS_BYTES;

	for (bool may_grow = true;; may_grow = false)
	{
		double fill;

		wanted = CLAMP(wanted, MIN_KNOTS, most);
		knots_choose(values, (int) wanted, chosen);
		axis_from_knots(axis, values, chosen, sample);
		fill = (double) axis_stored_size(axis) / (double) MAX_OF(bytes, 1);
		if (fill > 1 ? wanted == MIN_KNOTS : fill > 0.8 || !may_grow || wanted >= values->n)
			break;
		wanted *= 0.95 / fill;
	}
	host_free(chosen);
	add_labels(axis, sample, column, bytes);
}

static int
weight_of(const Values *values)
{
	return values->kind == KEYS_CATEGORY ? CATEGORY_WEIGHT : 1;
}

/* Columns with few values go first, and leave what they do not need to the others. */
void
axes_fit_ranks(Axis *axes, int naxes, const Sample *sample, size_t bytes)
{
	Values values[MAX_AXES];
	bool done[MAX_AXES] = {0};
	int weight = 0;

	for (int a = 0; a < naxes; a++)
	{
		values[a] = values_count(sample->kinds[a], sample->columns[a], sample->n);
		values[a].sampled = sample_unit(sample) >= 2;
		if (sample->pages)
			values_count_repeats(&values[a], sample->columns[a], sample->pages, sample->n);
		weight += weight_of(&values[a]);
	}
	while (weight > 0)
	{
		int next = -1;

		for (int a = 0; a < naxes; a++)
			if (!done[a] && (next < 0 || values[a].n < values[next].n))
				next = a;
		fit_within(&axes[next], &values[next], sample, next,
				   bytes * weight_of(&values[next]) / weight);
		weight -= weight_of(&values[next]);
		bytes -= MIN_OF(axis_stored_size(&axes[next]), bytes);
		values_free(&values[next]);
		done[next] = true;
	}
}

/* Sets the widths of an axis whose only finite knots are its ends, so that it is linear. */
static int
make_linear(Axis *axis, const Values *values, int partitions)
{
	int first = values->first_finite;
	int distinct = values->end_finite - first;
	uint32_t width = partitions * GRID_CELL_WIDTH;
	uint32_t end_width;

	for (int k = 0; k < axis->nknots; k++)
		axis->knots[k] = (Knot){.width = GRID_CELL_WIDTH};
	if (distinct < 2)
		return MAX_OF(axis->nknots, 1);

	end_width = MAX_OF(width / distinct, 1);
	if (axis->kind == KEYS_INTEGER)
	{
		double possible = key_distance(axis->kind, axis->keys[first], axis->keys[first + 1]) + 1;

		end_width = possible <= width / 16.0 ? (uint32_t) (width / possible) : end_width;
	}
	axis->knots[first].width = axis->knots[first + 1].width = end_width;
	axis->knots[first].gap_width = width - 2 * end_width;
	axis->knots[first].gap_distinct = CLAMP(distinct - 2, 1, (int) (width - 2 * end_width));
	return partitions + axis->nknots - 2;
}

/*
 * The classic method's axis: linear from the least value to the greatest, and cut into equal
 * partitions.  NULL, NaN and each infinity get a partition more.  A category has no distances, and
 * keeps its rank scale.  Returns the number of partitions.
 */
int
axis_fit_grid(Axis *axis, const Sample *sample, int column, int partitions, size_t bytes)
{
	Values values = values_count(sample->kinds[column], sample->columns[column], sample->n);

	fit_within(axis, &values, sample, column, values.kind == KEYS_CATEGORY ? bytes : 0);
	if (values.kind != KEYS_CATEGORY)
	{
		partitions = make_linear(axis, &values, partitions);
		axis_finish(axis);
	}
	values_free(&values);
	return partitions;
}
