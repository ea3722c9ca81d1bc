/*
 * ends.c
 *		The distinct keys of each table in each segment, and weights on their way between a table's
 *		blocks and a key's segments.
 */
#include "spectrum/joins/ends.h"

/* Counts of distinct keys come from samples, and may be off by these factors. */
#define TOTAL_TOLERANCE 1.15
#define SEGMENT_TOLERANCE 2

/*
 * In a segment, the parts together have at least the "most" keys that one of them has, and at most
 * the "sum" of their keys.  The spectra do not tell where between those the truth is, but ANALYZE
 * may have.  Returns 0 for the most, 1 for the sum, and -1 if it is unknown.
 */
static double
share_of_different_keys(const KeyEnd *end, const double *most, const double *sum)
{
	int first = end->segments->nvalues;
	double fewest = sum_of(most, end->segments->n);
	double room = sum_of(sum + first, end->segments->n - first) -
				  sum_of(most + first, end->segments->n - first);

	if (end->parts_disjoint || room <= 0)
		return 1;
	return end->analyzed_distinct > 0 ? CLAMP((end->analyzed_distinct - fewest) / room, 0, 1) : -1;
}

/* Failing better knowledge, parts are taken to have different keys as far as those are unique. */
static void
add_up_parts(KeyEnd *end)
{
	int n = end->segments->n;
	const Layout *first = end->axes[0].layout;
	double *most = end->distinct = copy_of(first->distinct, n);
	double *rows;
	double *sum;
	double different;

	end->rows = first->rows;
	if (end->table->nparts == 1)
		return;
	end->rows = rows = copy_of(first->rows, n);
	sum = copy_of(first->distinct, n);
	for (const PartAxis *part = end->axes + 1; part < end->axes + end->table->nparts; part++)
		for (int s = 0; s < n; s++)
		{
			rows[s] += part->layout->rows[s];
			sum[s] += part->layout->distinct[s];
			most[s] = MAX_OF(most[s], part->layout->distinct[s]);
		}
	different = share_of_different_keys(end, most, sum);
	for (int s = end->segments->nvalues; s < n; s++)
	{
		double uniqueness = sum[s] >= rows[s] ? 1 : sum[s] / rows[s];

		most[s] += (sum[s] - most[s]) * (different >= 0 ? different : uniqueness);
	}
}

/*
 * Shares out the combinations among the segments.  If they are as few as the leading column's
 * values they follow those, if they are as many as the rows they follow those, and else a mixture.
 */
static void
count_combinations(KeyEnd *end)
{
	int n = end->segments->n;
	double values = sum_of(end->distinct, n);
	double rows = end->total_rows;
	double combinations = MIN_OF(end->combinations, rows);
	double toward_rows;
	double for_value;
	double for_row;

	if (combinations <= values || values <= 0)
		return;
	toward_rows = log(combinations / values) / log(rows / values);
	for_value = (1 - toward_rows) * combinations / values;
	for_row = toward_rows * combinations / rows;
	for (int s = 0; s < n; s++)
		end->distinct[s] =
			MAX_OF(end->distinct[s],
				   MIN_OF(for_value * end->distinct[s] + for_row * end->rows[s], end->rows[s]));
}

static void
prepare_end(KeyEnd *end)
{
	KeySet allowed = table_allowed_keys(end->table, end->column);
	int null = end->segments->nvalues - 1;

	add_up_parts(end);
	end->total_rows = MAX_OF(sum_of(end->rows, end->segments->n), 1);
	end->keyed_share = MIN_OF(1 + (end->table->unseen_rows - end->rows[null]) / end->total_rows, 1);
	if (!keyset_equal(allowed, keyset_all))
	{
		end->allowed = NEW_ARRAY(double, end->segments->n);
		segments_share(end->segments, end->distinct, allowed, end->allowed);
	}
	if (end->combinations > 0)
		count_combinations(end);
	end->distinct[null] = 0;
	end->total_distinct = sum_of(end->distinct, end->segments->n);
}

/*
 * Where a child seems to have more keys than its parent in a segment, but not in all, the likely
 * cause is an error in the counts.  Left alone, it would make children without a parent.  How
 * combinations are shared out among the segments is only a guess, so any excess of those is cut.
 */
static void
contain_in(KeyEnd *end, const KeyEnd *parent)
{
	double tolerance = end->combinations > 0 ? MAX_ROWS : SEGMENT_TOLERANCE;
	double *restrict own = end->distinct;
	const double *restrict limits = parent->distinct;

	if (end == parent ||
		(!end->is_upper_limit && end->total_distinct > TOTAL_TOLERANCE * parent->total_distinct))
		return;
	for (int s = 0, n = end->segments->n; s < n; s++)
	{
		double limit = own[s] <= tolerance * limits[s] ? limits[s] : INFINITY;

		own[s] = MIN_OF(own[s], limit);
	}
}

/*
 * A sample finds too few distinct keys if some are much commoner than others, and two children of
 * one parent then seem to share more keys than they do.  So a sampled child is taken to have more
 * of its parent's keys: up to as many times more as the sample's own count was multiplied by.
 */
static void
spread_over(KeyEnd *end, const KeyEnd *parent)
{
	double doubt = 1;
	double factor;

	for (const PartAxis *part = end->axes; part < end->axes + end->table->nparts; part++)
		doubt = MAX_OF(doubt, part->strips->axis->rarity);
	factor = MIN_OF(doubt, parent->total_distinct / MAX_OF(end->total_distinct, 1));
	if (factor <= 1)
		return;

	/* A value that the sample has not seen was given the rows of a key that the child has. */
	for (int s = 0; s < end->segments->nvalues; s++)
		end->distinct[s] *= end->rows[s] < end->table->sample_row ? factor : 1;
	for (int s = end->segments->nvalues; s < end->segments->n; s++)
		end->distinct[s] = CLAMP(parent->distinct[s], end->distinct[s], end->distinct[s] * doubt);
}

void
key_prepare(JoinKey *key)
{
	const KeyEnd *parent = NULL;

	for (KeyEnd *end = key->ends; end < key->ends + key->nends; end++)
	{
		end->segments = key->segments;
		prepare_end(end);
		if (!end->is_upper_limit && end->total_distinct >= NEARLY_UNIQUE * end->total_rows &&
			(parent == NULL || end->total_distinct > parent->total_distinct))
			parent = end;
	}
	for (KeyEnd *end = key->ends; parent && end < key->ends + key->nends; end++)
	{
		contain_in(end, parent);
		if (key->nends > 2)
			spread_over(end, parent);
	}
}

static void
keep_least(double *restrict least, const double *restrict values, int n)
{
	for (int i = 0; i < n; i++)
		least[i] = MIN_OF(least[i], values[i]);
}

/* Narrows down an array that is NULL at first. */
static double *
least_of(double *least, const double *values, int n)
{
	if (values && least == NULL)
		return copy_of(values, n);
	if (values)
		keep_least(least, values, n);
	return least;
}

/* For each segment, the keys that some tables all have: those of the table with the fewest. */
double *
key_shared_values(const JoinKey *key, TableSet tables)
{
	int n = key->segments->n;
	double *keys = NULL;
	double *allowed = NULL;

	FOR_EACH_END(end, key, tables)
	{
		keys = least_of(keys, end->distinct, n);
		allowed = least_of(allowed, end->allowed, n);
	}
	if (allowed)
	{
		multiply(keys, allowed, n);
		host_free(allowed);
	}
	return keys;
}

/* As PostgreSQL has it: 1 over each table's distinct keys, but for the table with the fewest. */
double
key_even_selectivity(const JoinKey *key, TableSet tables)
{
	double even = 1;
	double fewest_keys = INFINITY;

	FOR_EACH_END(end, key, tables)
	{
		even *= end->keyed_share / MAX_OF(end->total_distinct, 1);
		fewest_keys = MIN_OF(fewest_keys, MAX_OF(end->total_distinct, 1));
	}
	return even * fewest_keys;
}

/* For each block that has weight, the mean over its rows of the value of their segment. */
static double *
average_segments(const KeyEnd *end, const double *by_segment)
{
	double *by_block = NEW_ARRAY(double, end->table->nblocks);

	for (int p = 0; p < end->table->nparts; p++)
	{
		const Layout *layout = end->axes[p].layout;
		int first = end->table->parts[p].first_block;
		double *by_bin = NEW_ZEROED(double, end->axes[p].strips->nbins + 1);

		for (const Overlap *o = layout->overlaps, *stop = o + layout->noverlaps; o < stop; o++)
			by_bin[o->bin] += o->share * by_segment[o->segment];
		strips_average(end->axes[p].strips, end->table->weights + first, by_bin, by_block + first);
		host_free(by_bin);
	}
	return by_block;
}

/* Where the divisor is 0, so is the result. */
static void
divide(double *restrict values, const double *restrict divisors, int n)
{
	for (int i = 0; i < n; i++)
		values[i] /= divisors[i] > 0 ? divisors[i] : INFINITY;
}

/*
 * A filter on the key's own column is in the blocks' weights already, but it must be applied
 * segment by segment.  This takes it out of the weights again.
 */
static void
undo_key_filter(KeyEnd *end, double *by_block)
{
	if (end->allowed == NULL)
		return;
	if (end->allowed_by_block == NULL)
		end->allowed_by_block = average_segments(end, end->allowed);
	divide(by_block, end->allowed_by_block, end->table->nblocks);
}

static void
divide_by_distinct(const KeyEnd *end, double *by_segment)
{
	divide(by_segment, end->distinct, end->segments->n);
}

/* For a table that has no filter and is joined to nothing, which needs no blocks. */
static double *
unfiltered_per_key(const KeyEnd *end)
{
	double *by_segment = NEW_ARRAY(double, end->segments->n);
	const double *rows = end->rows;
	double scale = 1 / end->table->parts[0].block_rows;

	for (int s = 0, n = end->segments->n; s < n; s++)
		by_segment[s] = rows[s] * scale;
	divide_by_distinct(end, by_segment);
	return by_segment;
}

/* The weights are overwritten if the key's own column is filtered. */
static double *
per_key_by_blocks(KeyEnd *end, double *weights)
{
	double *by_segment = NEW_ZEROED(double, end->segments->n);

	undo_key_filter(end, weights);
	for (int p = 0; p < end->table->nparts; p++)
	{
		const Layout *layout = end->axes[p].layout;
		double *by_bin = NEW_ARRAY(double, end->axes[p].strips->nbins + 1);

		strips_spread(end->axes[p].strips, weights + end->table->parts[p].first_block, by_bin);
		for (const Overlap *o = layout->overlaps, *stop = o + layout->noverlaps; o < stop; o++)
			by_segment[o->segment] += o->share * by_bin[o->bin];
		host_free(by_bin);
	}
	divide_by_distinct(end, by_segment);
	return by_segment;
}

static void
correct_by_known_rows(KeyEnd *end, double *by_segment)
{
	if (end->known)
		end_own_per_key(end);
	if (end->corrections)
		multiply(by_segment, end->corrections, end->segments->n);
}

/* The weight that one key of each segment has in a table that is joined to nothing. */
const double *
end_own_per_key(KeyEnd *end)
{
	const Part *part = &end->table->parts[0];
	double *weights;

	if (end->own_per_key)
		return end->own_per_key;
	if (end->table->nparts == 1 && part->filter == NULL)
		return end->own_per_key = unfiltered_per_key(end);
	weights = end->allowed ? table_copy_weights(end->table) : end->table->weights;
	end->own_per_key = per_key_by_blocks(end, weights);
	if (end->known)
		end->corrections =
			known_rows_corrections(end->known, part->filter, MAX_OF(part->filter_rows, 1),
								   end->own_per_key, end->distinct, end->segments->n);
	if (end->corrections)
		multiply(end->own_per_key, end->corrections, end->segments->n);
	return end->own_per_key;
}

/* The weight that one key of each segment has, given that of each block, which is overwritten. */
double *
end_rows_per_key(KeyEnd *end, double *weights)
{
	double *by_segment = per_key_by_blocks(end, weights);

	correct_by_known_rows(end, by_segment);
	return by_segment;
}

/*
 * The weight that one row of each block meets, given what all keys of each segment meet together,
 * which is overwritten.
 */
double *
end_weigh_blocks(KeyEnd *end, double *by_segment)
{
	double *by_block;

	divide_by_distinct(end, by_segment);
	correct_by_known_rows(end, by_segment);
	by_block = average_segments(end, by_segment);
	undo_key_filter(end, by_block);
	return by_block;
}
