/*
 * paper.c
 *		The classic method against the figures of Lee, Kim and Chung (SIGMOD 1999).
 */
#include "unit.h"

static Grid
cube(int naxes, int partitions)
{
	Grid grid = {.naxes = naxes};

	for (int a = 0; a < naxes; a++)
		grid.partitions[a] = partitions;
	return grid;
}

static Classic
whole_spectrum(Grid grid)
{
	Classic classic = {.grid = grid};

	classic_choose_zone(&classic, ZONE_RECTANGULAR, 1000);
	return classic;
}

/* The counts are in row-major order. */
static void
add_counts(Classic *classic, const int64_t *counts)
{
	uint16_t *buckets = NEW_ARRAY(uint16_t, classic->nterms * classic->grid.naxes);

	zone_list(ZONE_RECTANGULAR, &classic->grid, MAX_PARTITIONS, classic->nterms, buckets);
	classic_add_buckets(classic, buckets, counts, classic->nterms);
}

static void
expect_coefficients(const Classic *classic, const double *printed)
{
	EXPECT(classic->nterms == 9);
	for (int t = 0; t < 9; t++)
		EXPECT_NEAR(classic->coefficients[t], printed[t], 0.001);
}

static void
example_1(void)
{
	static const int64_t counts[] = {10, 15, 13, 14, 20, 16, 9, 13, 11};
	static const int64_t writes[] = {0, -1, 0, 0, 0, -2, 2, 0, 0};
	Classic table = whole_spectrum(cube(2, 3));
	Classic change = whole_spectrum(cube(2, 3));

	add_counts(&table, counts);
	expect_coefficients(
		&table, (double[]){40.333, -2.858, -5.421, 2.041, -0.5, -0.289, -6.835, -0.289, 1.167});
	add_counts(&change, writes);
	expect_coefficients(&change,
						(double[]){-0.333, 1.633, 0.471, -1.225, -1, 0, 1.179, -0.577, 1.333});
	add_counts(&table, writes);
	expect_coefficients(&table,
						(double[]){40, -1.225, -4.95, 0.816, -1.5, -0.289, -5.657, -0.866, 2.5});
}

static int
zone_size(Zone zone, Grid grid, int bound)
{
	return zone_list(zone, &grid, bound, 1 << 20, NULL);
}

/* Its entries are the binomial coefficients C(n + b, b). */
static void
table_1(void)
{
	for (int n = 1; n <= 6; n++)
		for (int b = 1, entry = n + 1; b <= 6; b++, entry = entry * (n + b) / b)
			EXPECT(zone_size(ZONE_TRIANGULAR, cube(n, 7), b) == entry);
}

/* The paper prints 3003 for 2995: its formula needs more partitions than the bound. */
static void
table_2(void)
{
	static const int rows[][6] = {
		{2, 50, 28, 41, 22, 16},		 {3, 25, 84, 86, 87, 64},
		{4, 15, 210, 153, 305, 256},	 {5, 10, 462, 226, 973, 1024},
		{6, 8, 924, 333, 2882, 4096},	 {7, 7, 1716, 477, 8080, 16384},
		{8, 6, 2995, 601, 21772, 65536},
	};

	for (int r = 0; r < LENGTH(rows); r++)
	{
		Grid grid = cube(rows[r][0], rows[r][1]);

		EXPECT(zone_size(ZONE_TRIANGULAR, grid, 6) == rows[r][2]);
		EXPECT(zone_size(ZONE_RECIPROCAL, grid, 14) == rows[r][3]);
		EXPECT(zone_size(ZONE_SPHERICAL, grid, 22) == rows[r][4]);
		EXPECT(zone_size(ZONE_RECTANGULAR, grid, 3) == rows[r][5]);
	}
}

static void
parseval_and_round_trip(void)
{
	Classic classic = whole_spectrum((Grid){3, {4, 7, 5}});
	int64_t counts[4 * 7 * 5];
	double energy = 0;

	for (int i = 0; i < LENGTH(counts); i++)
	{
		counts[i] = below(100);
		energy += (double) (counts[i] * counts[i]);
	}
	add_counts(&classic, counts);
	for (int t = 0; t < LENGTH(counts); t++)
	{
		double lo[3];
		double hi[3];

		for (int a = 0; a < 3; a++)
		{
			lo[a] = (double) classic.indices[3 * t + a] / classic.grid.partitions[a];
			hi[a] = lo[a] + 1.0 / classic.grid.partitions[a];
		}
		EXPECT_NEAR(classic_sum_buckets(&classic, lo, hi), counts[t], 1e-9);
		energy -= classic.coefficients[t] * classic.coefficients[t];
	}
	EXPECT_NEAR(energy, 0, 1e-6);
}

static void
integral_agrees_with_bucket_sum(void)
{
	for (Zone zone = ZONE_RECIPROCAL; zone <= ZONE_RECTANGULAR; zone++)
	{
		Spectrum *spectrum =
			fit(cloud_table(5000, 3),
				(FitOptions){.method = METHOD_CLASSIC, .zone = zone, .coefficients = 150});

		for (int i = 0; i < 50; i++)
		{
			double lo[3];
			double hi[3];
			Spans spans[3];

			for (int a = 0; a < 3; a++)
			{
				lo[a] = uniform() / 2;
				hi[a] = 0.5 + uniform() / 2;
				spans[a] = axis_stretch(&spectrum->axes[a], lo[a], hi[a]);
			}
			EXPECT_NEAR(spectrum_integrate(spectrum, 7, spans),
						classic_sum_buckets(&spectrum->classic, lo, hi), 15);
		}
	}
}

static void
largest_coefficients_are_kept(void)
{
	Sample sample = cloud_table(5000, 3);
	FitOptions options = {.method = METHOD_CLASSIC, .zone = ZONE_TRIANGULAR, .coefficients = 2000};
	const Classic *all = &fit(sample, options)->classic;
	const Classic *kept;
	double least = INFINITY;
	int as_large = 0;

	options.candidates = 2000;
	options.coefficients = 30;
	kept = &fit(sample, options)->classic;
	for (int t = 0; t < kept->nterms; t++)
		least = fmin(least, fabs(kept->coefficients[t]));
	for (int t = 0; t < all->nterms; t++)
		as_large += fabs(all->coefficients[t]) >= least;
	EXPECT(kept->nterms == 30 && as_large == 30);
}

/* The grid has ten thousand million buckets. */
static void
ten_dimensions_of_ten_partitions(void)
{
	Sample sample = cloud_table(3000, 10);
	Spectrum *spectrum = fit(sample, (FitOptions){.method = METHOD_CLASSIC, .partitions = 10});
	Points rows = rows_of(&sample, 0, sample.n);
	KeySet low = keyset_range(KEY_NEG_INF, key_from_real(0.5));
	Region *corner = region_and(region_of(0, low), region_of(9, low));

	EXPECT_NEAR(estimate(spectrum, region_constant(true)), 3000, 1e-6);
	EXPECT_NEAR(estimate(spectrum, corner), count(spectrum, &rows, corner), 30);
}

void
test_paper(void)
{
	RUN(example_1);
	RUN(table_1);
	RUN(table_2);
	RUN(parseval_and_round_trip);
	RUN(integral_agrees_with_bucket_sum);
	RUN(largest_coefficients_are_kept);
	RUN(ten_dimensions_of_ten_partitions);
}
