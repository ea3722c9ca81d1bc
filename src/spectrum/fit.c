/*
 * fit.c
 *		Fitting a spectrum to a sample: dividing the bytes, and calling the parts in order.
 */
#include "spectrum/spectrum.h"

#include "spectrum/combinations/combinations_fit.h"

/* Shares of the bytes.  What the axes leave goes to the sums. */
#define AXES_SHARE 0.25
#define ONE_AXIS_SHARE 0.4 /* for a statistic on one column */
#define CLASSIC_AXES_SHARE 0.1

/* This much is left free, for loose points and for sums that grow. */
#define GROWTH_SHARE 0.1

/* Column sets may take this much from the cosines, of which some is made up from the free share. */
#define COMBINATIONS_SHARE 0.3
#define BORROWED_SHARE 0.03

#define HEADER_BYTES 96

#define DEFAULT_COEFFICIENTS 2000

/* The memory that a sample row needs while fitting: its keys, their sorted values and its cells. */
size_t
fit_bytes_per_row(int ncolumns)
{
	return (ncolumns + MIN_OF(ncolumns / 2 + 1, MAX_PAIRS)) * (2 * sizeof(Key) + sizeof(int)) +
		   2 * sizeof(Key);
}

static size_t
bytes_for_sums(const Spectrum *spectrum, size_t bytes)
{
	size_t used = HEADER_BYTES + (size_t) spectrum->ncolumns * spectrum->ncolumns / 2 +
				  (size_t) (GROWTH_SHARE * (double) bytes);

	for (int a = 0; a < spectrum_naxes(spectrum); a++)
		used += axis_stored_size(&spectrum->axes[a]);
	return bytes - MIN_OF(used, bytes);
}

/* Column sets get the bytes that the blocks leave, and if need be some of those of the cosines. */
static void
fit_series_and_combinations(Spectrum *spectrum, const Sample *sample, const int16_t *cells,
							size_t all_bytes)
{
	Blocks *blocks = &spectrum->blocks;
	size_t bytes = bytes_for_sums(spectrum, all_bytes);
	size_t bare = blocks_fit_series(blocks, cells, bytes);
	size_t full = blocks_stored_size(blocks);
	size_t spared = MIN_OF((size_t) (COMBINATIONS_SHARE * (double) all_bytes), full);
	size_t kept = MAX_OF(full - spared, bare);
	const Lanes *lanes = lanes_new(blocks);
	size_t taken;

	distinct_fit(&spectrum->distinct, sample, spectrum->axes);
	exclusions_fit(&spectrum->exclusions, lanes, sample->ncolumns, cells, sample->n);
	spectrum->combinations =
		combinations_fit(sample, lanes, &spectrum->distinct, bytes - MIN_OF(full, bytes),
						 bytes - MIN_OF(kept, bytes));
	taken = combinations_stored_size(&spectrum->combinations, spectrum->ncolumns);
	bytes += (size_t) (BORROWED_SHARE * (double) all_bytes);
	if (full + taken > bytes)
		blocks_fit_series(blocks, cells, bytes - MIN_OF(taken, bytes));
}

static Spectrum *
fit_blocks(Sample *sample, const FitOptions *options, Tree *tree)
{
	Pair pairs[MAX_PAIRS];
	int npairs = pairs_find(sample, options->pairs, options->npairs, pairs);
	Spectrum *spectrum = spectrum_new(METHOD_BLOCKS, sample->ncolumns, npairs);
	int naxes = spectrum_naxes(spectrum);
	int16_t *cells;

	pairs_add_lengths(sample, pairs, npairs);
	memcpy(spectrum->pairs, pairs, npairs * sizeof(Pair));
	axes_fit_ranks(spectrum->axes, naxes, sample,
				   (size_t) ((naxes > 1 ? AXES_SHARE : ONE_AXIS_SHARE) * (double) options->bytes));

	cells = NEW_ZEROED(int16_t, (size_t) sample->n * naxes + CELL_PADDING);
	for (int a = 0; a < naxes; a++)
	{
		host_poll();
		axis_cells(&spectrum->axes[a], sample->columns[a], sample->n, cells + a, naxes);
		if (a >= sample->ncolumns)
			host_free(sample->columns[a]);
	}
	order_categories(spectrum->axes, naxes, cells, sample->n);
	spectrum_mark_thin_pairs(spectrum);
	*tree = blocks_fit(&spectrum->blocks, sample, cells, bytes_for_sums(spectrum, options->bytes),
					   options->memory);
	fit_series_and_combinations(spectrum, sample, cells, options->bytes);
	host_free(cells);
	spectrum->ranks_exact = true;
	return spectrum;
}

static void
sum_sample(Classic *classic, const Sample *sample)
{
	uint16_t *buckets = NEW_ZEROED(uint16_t, (size_t) sample->n * sample->ncolumns);
	int64_t *weights = NEW_ARRAY(int64_t, sample->n);

	for (int r = 0; r < sample->n; r++)
	{
		Key keys[MAX_COLUMNS];

		for (int c = 0; c < sample->ncolumns; c++)
			keys[c] = sample->columns[c][r];
		weights[r] = classic_bucket(classic, keys, buckets + (size_t) r * sample->ncolumns);
	}
	classic_add_buckets(classic, buckets, weights, sample->n);
	for (int t = 0; t < classic->nterms; t++)
		classic->coefficients[t] *= sample_unit(sample);
	classic->rows = sample->n > 0 ? sample->table_rows : 0;
	host_free(buckets);
	host_free(weights);
}

static Spectrum *
fit_classic(const Sample *sample, const FitOptions *options)
{
	Spectrum *spectrum = spectrum_new(METHOD_CLASSIC, sample->ncolumns, 0);
	Classic *classic = &spectrum->classic;
	size_t axis_bytes = (size_t) (CLASSIC_AXES_SHARE * (double) options->bytes) / sample->ncolumns;
	int count = options->coefficients ? options->coefficients : DEFAULT_COEFFICIENTS;
	int fitting;

	for (int a = 0; a < sample->ncolumns; a++)
		classic->grid.partitions[a] =
			axis_fit_grid(&spectrum->axes[a], sample, a, options->partitions, axis_bytes);
	classic_choose_zone(classic, options->zone, MAX_OF(options->candidates, count));

	fitting = (int) (8 * bytes_for_sums(spectrum, options->bytes) / classic_term_bits(classic));
	if (fitting < MIN_OF(count, classic->nterms))
	{
		if (options->coefficients > 0)
			return NULL;
		count = MAX_OF(fitting, 1);
		classic_choose_zone(classic, options->zone, MAX_OF(options->candidates, count));
	}
	sum_sample(classic, sample);
	classic_keep_largest(classic, count);
	return spectrum;
}

/*
 * Returns NULL if the coefficients that were asked for do not fit the bytes.  "tree" is set to the
 * one that routes rows to blocks.
 */
Spectrum *
spectrum_fit(Sample *sample, const FitOptions *options, Tree *tree)
{
	*tree = (Tree){0};
	return options->method == METHOD_BLOCKS ? fit_blocks(sample, options, tree)
											: fit_classic(sample, options);
}
