/*
 * census.c
 *		Reading counts from a census, keeping it current, and storing it.
 */
#include "spectrum/census/census.h"

#define MOST_VALUES_OF_COLUMN 512
#define FEWEST_VALUES_OF_COLUMN 8

/* Points are taken as the rows themselves while thinning has blurred less than this share. */
#define BLURRED_SHARE 0.02

/* When this share of the rows has come or gone unseen, the census should be taken again. */
#define MISSED_LIMIT 0.35

/* A column with fewer rows than this for each value is taken to gain and lose values with rows. */
#define ROWS_OF_RARE_VALUE 10

typedef struct Bounds
{
	double least;
	double most;
} Bounds;

/* Columns with few values keep them all, and the others share what is left of the capacity. */
void
census_close_samples(Census *census, OpenSample *samples)
{
	int most = MOST_VALUES_OF_COLUMN;

	for (; most > FEWEST_VALUES_OF_COLUMN; most -= most / 16 + 1)
	{
		int total = 0;

		for (int c = 0; c < census->ncolumns; c++)
			total += MIN_OF(samples[c].sample.n, most);
		if (total <= census->capacity)
			break;
	}
	for (int c = 0; c < census->ncolumns; c++)
		census->columns[c] = value_sample_close(&samples[c], most);
}

/* What the counts of its parts allow for a set of two or three columns. */
static Bounds
bounds_by_parts(const Census *census, uint32_t columns)
{
	Bounds bounds = {1, (double) census->rows};

	for (uint32_t left = columns; left; left &= left - 1)
	{
		uint32_t one = left & -left;
		double rest = census_count(census, columns & ~one);

		bounds.least = fmax(bounds.least, rest);
		bounds.most = fmin(bounds.most, rest * census_count(census, one));
	}
	bounds.most = fmax(bounds.most, bounds.least);
	return bounds;
}

/* The counts of the set's parts must be set already. */
void
census_set_count(Census *census, uint32_t columns, double count)
{
	Bounds bounds = bounds_by_parts(census, columns);
	double spread = bounds.most > bounds.least
						? log(fmax(count, 1) / bounds.least) / log(bounds.most / bounds.least)
						: 1;

	census->spreads[spread_position(census->ncolumns, columns)] =
		(uint8_t) rint(CLAMP(spread, 0, 1) * FULL_SPREAD);
}

/*
 * Starts from the column with the most values.  Each further one multiplies the count by the least
 * that it does for any one or two of those before it, less what the table has no rows for.
 */
static double
count_of_many(const Census *census, uint32_t columns)
{
	double rows = (double) MAX_OF(census->rows, 1);
	uint32_t last = columns & -columns;
	uint32_t others;
	double count;
	double least = 1;
	double factor = INFINITY;

	for (uint32_t left = columns; left; left &= left - 1)
		if (census_count(census, left & -left) < census_count(census, last))
			last = left & -left;
	others = columns & ~last;
	count = census_count(census, others);
	for (uint32_t first = others; first; first &= first - 1)
		for (uint32_t second = first & (first - 1); second; second &= second - 1)
		{
			uint32_t pair = (first & -first) | (second & -second);
			double triple = census_count(census, pair | last);

			least = fmax(least, triple);
			factor = fmin(factor, triple / census_count(census, pair));
		}
	return fmax(count * factor / (1 + (factor - 1) * count / rows), least);
}

/* The distinct combinations in some columns, given as a mask.  It is at least 1. */
double
census_count(const Census *census, uint32_t columns)
{
	int n = __builtin_popcount(columns);
	double spread = 0.5;
	Bounds bounds;

	if (n == 1)
		return fmax(fmin(census->columns[__builtin_ctz(columns)].values, (double) census->rows), 1);
	if (n > 3)
		return count_of_many(census, columns);
	if (n == 2 || census->has_triples)
		spread = (double) census->spreads[spread_position(census->ncolumns, columns)] / FULL_SPREAD;
	bounds = bounds_by_parts(census, columns);
	return bounds.least * pow(bounds.most / bounds.least, spread);
}

static bool
is_blurred(const Points *points)
{
	return points->blurred > 0 &&
		   (double) points->blurred > BLURRED_SHARE * (double) points_gross(points);
}

/*
 * Thinned points that only insert still show how many of their rows have new values.  Each such
 * value is taken to have as many rows as the old ones.  With deletes among them they show nothing,
 * as the two halves of an update are not thinned alike.
 */
static OpenSample
follow_points(const Census *census, int column, const Points *points)
{
	OpenSample open = value_sample_open(&census->columns[column], points->n);
	double rows = (double) MAX_OF(census->rows, 1);
	double rows_of_value = rows / census_count(census, UINT32_C(1) << column);
	bool blurred = is_blurred(points);

	if (blurred && points_total(points) != points_gross(points))
	{
		if (rows_of_value < ROWS_OF_RARE_VALUE)
			open.sample.values =
				CLAMP(open.sample.values * (1 + (double) points_total(points) / rows), 0, MAX_ROWS);
		return open;
	}
	for (int i = 0; i < points->n; i++)
		if (points->weights[i] > 0)
			value_sample_add(&open, value_hash(point_keys(points, i)[column]), points->weights[i],
							 blurred ? fmax((double) points->weights[i] / rows_of_value, 1) : 1);
	for (int i = 0; i < points->n; i++)
		if (points->weights[i] < 0)
			value_sample_remove(&open, value_hash(point_keys(points, i)[column]),
								-points->weights[i]);
	return open;
}

void
census_absorb(Census *census, const Points *points)
{
	OpenSample samples[MAX_COLUMNS];

	if (census->state != CENSUS_TAKEN || points->n == 0)
		return;
	for (int c = 0; c < census->ncolumns; c++)
	{
		host_poll();
		samples[c] = follow_points(census, c, points);
	}
	census_close_samples(census, samples);
	census->rows = CLAMP(census->rows + points_total(points), 0, MAX_ROWS);
	census->written = MIN_OF(census->written + points_gross(points), MAX_ROWS);
	if (is_blurred(points))
		census->missed = MIN_OF(census->missed + points_gross(points), MAX_ROWS);
}

/* The distinct values that a column would have if some points were absorbed. */
double
census_values_with(const Census *census, int column, const Points *points)
{
	OpenSample open = follow_points(census, column, points);

	host_free(open.slots);
	return fmax(fmin(open.sample.values, (double) (census->rows + points_total(points))), 1);
}

/* For an emptied table.  The spreads stay, for the rows that follow. */
void
census_clear(Census *census)
{
	if (census->state != CENSUS_TAKEN)
		return;
	for (int c = 0; c < census->ncolumns; c++)
		census->columns[c] = value_sample_empty();
	census->rows = census->written = census->missed = 0;
}

/* At 1, a census should be taken. */
double
census_drift(const Census *census)
{
	if (census->state != CENSUS_TAKEN)
		return census->state == CENSUS_AWAITED;
	for (int c = 0; c < census->ncolumns; c++)
		if (value_sample_is_worn(&census->columns[c]))
			return 1;
	return (double) census->missed / (double) MAX_OF(census->rows, 1) / MISSED_LIMIT;
}

void
census_write(BitWriter *writer, const Census *census)
{
	put_code(writer, census->state, 0);
	if (census->state != CENSUS_TAKEN)
		return;
	put_code(writer, census->capacity, 0);
	put_code(writer, census->rows, 0);
	put_code(writer, census->written, 0);
	put_code(writer, census->missed, 0);
	put_bits(writer, census->has_triples, 1);
	for (int i = 0; i < count_spreads(census->ncolumns, census->has_triples); i++)
		put_bits(writer, census->spreads[i], 8);
	for (int c = 0; c < census->ncolumns; c++)
		value_sample_write(writer, &census->columns[c]);
}

size_t
census_stored_size(const Census *census)
{
	BitWriter writer = writer_new();

	census_write(&writer, census);
	return writer_discard(&writer);
}

void
census_read(BitReader *reader, Census *census, int ncolumns)
{
	int nspreads;

	*census = (Census){.state = (CensusState) get_bounded(reader, CENSUS_TAKEN)};
	if (census->state != CENSUS_TAKEN)
		return;
	census->ncolumns = ncolumns;
	census->capacity = (int) get_bounded(reader, INT32_MAX);
	census->rows = (int64_t) get_bounded(reader, MAX_ROWS);
	census->written = (int64_t) get_bounded(reader, MAX_ROWS);
	census->missed = (int64_t) get_bounded(reader, MAX_ROWS);
	census->has_triples = get_bits(reader, 1);
	nspreads = count_spreads(ncolumns, census->has_triples);
	census->spreads = NEW_ARRAY(uint8_t, nspreads);
	for (int i = 0; i < nspreads; i++)
		census->spreads[i] = (uint8_t) get_bits(reader, 8);
	census->columns = NEW_ZEROED(ValueSample, ncolumns);
	for (int c = 0; c < ncolumns; c++)
		value_sample_read(reader, &census->columns[c]);
}
