/*
 * tables.c
 *		Generated tables, and short ways to fit, store and ask a spectrum.
 */
#include "unit.h"

static Sample
new_table(int n, int ncolumns)
{
	Sample sample = {.ncolumns = ncolumns, .n = n, .table_rows = n};

	for (int c = 0; c < ncolumns; c++)
	{
		sample.kinds[c] = KEYS_REAL;
		sample.columns[c] = NEW_ARRAY(Key, n);
	}
	return sample;
}

/* A start, an end that may be open, a heavy tail with special values, a category and a flag. */
Sample
mixed_table(int n)
{
	static const Key specials[] = {KEY_NEG_INF, KEY_POS_INF, KEY_NAN, KEY_NULL};
	Sample sample = new_table(n, 5);

	sample.kinds[0] = sample.kinds[1] = sample.kinds[4] = KEYS_INTEGER;
	sample.kinds[3] = KEYS_CATEGORY;
	sample.families[0] = sample.families[1] = 1;
	for (int r = 0; r < n; r++)
	{
		double x = uniform();

		sample.columns[0][r] = (INT64_C(1) << 60) + (Key) (x * 1e6);
		sample.columns[1][r] = x > 0.97 ? KEY_NULL : sample.columns[0][r] + below(2000);
		sample.columns[2][r] =
			below(20) ? key_from_real(exp(12 * x + uniform())) : specials[below(4)];
		sample.columns[3][r] = (Key) (mix_bits((uint64_t) (x * x * 30) + below(2)) >> 33);
		sample.columns[4][r] = uniform() < x;
	}
	return sample;
}

/* Smooth, in the unit cube, and with each column leaning on one hidden variable. */
Sample
cloud_table(int n, int ncolumns)
{
	Sample sample = new_table(n, ncolumns);

	for (int r = 0; r < n; r++)
	{
		double hidden = uniform();

		for (int c = 0; c < ncolumns; c++)
			sample.columns[c][r] = key_from_real((hidden + uniform() + uniform()) / 3);
	}
	return sample;
}

Points
rows_of(const Sample *sample, int first, int end)
{
	Points points = points_new(sample->ncolumns);

	for (int r = first; r < end; r++)
	{
		Key keys[MAX_COLUMNS];

		for (int c = 0; c < sample->ncolumns; c++)
			keys[c] = sample->columns[c][r];
		points_add(&points, keys, 1);
	}
	return points;
}

/* With the server's defaults for what the options leave at zero. */
Spectrum *
fit(Sample sample, FitOptions options)
{
	Spectrum *spectrum;
	Tree tree;

	options.bytes = options.bytes ? options.bytes : 65536;
	options.memory = 1 << 26;
	options.partitions = options.partitions ? options.partitions : 32;
	spectrum = spectrum_fit(&sample, &options, &tree);
	spectrum_prepare(spectrum);
	return spectrum;
}

Spectrum *
stored_and_read(const Spectrum *spectrum)
{
	Bytes bytes = spectrum_encode(spectrum);
	const char *problem;
	Spectrum *copy = spectrum_decode(bytes.data, bytes.size, &problem);

	spectrum_prepare(copy);
	return copy;
}

/* Between the values of two random rows, in about half of the columns. */
Region *
random_box(const Sample *sample)
{
	Region *region = region_constant(true);

	for (int c = 0; c < sample->ncolumns; c++)
	{
		Key a = sample->columns[c][below(sample->n)];
		Key b = sample->kinds[c] == KEYS_CATEGORY ? a : sample->columns[c][below(sample->n)];

		if (below(2))
			region = region_narrow(region, region_of(c, keyset_range(MIN_OF(a, b), MAX_OF(a, b))));
	}
	return region;
}

double
estimate(const Spectrum *spectrum, const Region *region)
{
	Links links = links_new(spectrum);

	return spectrum_estimate(spectrum, &links, region);
}

double
count(const Spectrum *spectrum, const Points *rows, const Region *region)
{
	Links links = links_new(spectrum);

	return points_in_region(rows, spectrum, &links, region);
}
