/*
 * spectra.c
 *		Whole spectra of both methods: accuracy, storage, arithmetic and the kernels.
 */
#include "spectrum/absorb.h"
#include "spectrum/changes.h"
#include "spectrum/space/processor.h"

#include "unit.h"

#define ROWS 20000

static void
blocks_are_accurate(void)
{
	Sample sample = mixed_table(ROWS);
	Spectrum *spectrum = stored_and_read(fit(sample, (FitOptions){0}));
	Points rows = rows_of(&sample, 0, ROWS);

	EXPECT(spectrum->npairs == 1 && spectrum->pairs[0].thin);
	for (int i = 0; i < 300; i++)
	{
		const Region *box = random_box(&sample);
		double truth = count(spectrum, &rows, box);

		EXPECT_NEAR(estimate(spectrum, box), truth, 25 + 0.1 * truth);
	}
}

static void
every_size_of_table_fits_its_budget(void)
{
	for (int n = 0; n <= ROWS; n = 7 * n + 1)
		for (Method method = METHOD_BLOCKS; method <= METHOD_CLASSIC; method++)
		{
			Spectrum *spectrum = fit(mixed_table(n), (FitOptions){.method = method, .bytes = 4092});

			EXPECT(spectrum_encode(spectrum).size <= 4092);
			EXPECT_NEAR(estimate(stored_and_read(spectrum), region_constant(true)), n, 1e-6);
			EXPECT(estimate(spectrum, region_constant(false)) == 0);
		}
}

static void
storing_twice_changes_nothing(void)
{
	for (Method method = METHOD_BLOCKS; method <= METHOD_CLASSIC; method++)
	{
		Spectrum *spectrum = fit(mixed_table(5000), (FitOptions){.method = method});
		Bytes first = spectrum_encode(spectrum);
		Bytes second = spectrum_encode(stored_and_read(spectrum));

		EXPECT(first.size == second.size && memcmp(first.data, second.data, first.size) == 0);
	}
}

static void
any_damage_is_noticed(void)
{
	Bytes bytes = spectrum_encode(fit(mixed_table(300), (FitOptions){.bytes = 4092}));
	const char *problem;

	for (size_t i = 0; i < bytes.size; i++)
	{
		uint8_t flip = (uint8_t) (1 << below(8));

		EXPECT(spectrum_decode(bytes.data, i, &problem) == NULL);
		bytes.data[i] ^= flip;
		EXPECT(spectrum_decode(bytes.data, bytes.size, &problem) == NULL);
		bytes.data[i] ^= flip;
	}
	EXPECT(spectrum_decode(bytes.data, bytes.size, &problem) != NULL);
}

static void
both_kernels_agree(void)
{
	bool own = kernels_use_avx2;

	for (Method method = METHOD_BLOCKS; method <= METHOD_CLASSIC; method++)
	{
		Sample sample = mixed_table(5000);
		Spectrum *here = fit(sample, (FitOptions){.method = method});
		Spectrum *there;

		kernels_choose(!own);
		there = fit(sample, (FitOptions){.method = method});
		for (int i = 0; i < 300; i++)
		{
			const Region *box = random_box(&sample);
			double expected;

			kernels_choose(own);
			expected = estimate(here, box);
			kernels_choose(!own);
			EXPECT_NEAR(estimate(here, box), expected, 0.05 + 1e-4 * fabs(expected));
			EXPECT_NEAR(estimate(there, box), expected, 1 + 1e-3 * fabs(expected));
		}
		kernels_choose(own);
	}
}

static void
widening_never_lowers_much(void)
{
	Sample sample = mixed_table(ROWS);
	Spectrum *spectrum = stored_and_read(fit(sample, (FitOptions){0}));

	for (int i = 0; i < 2000; i++)
	{
		const Region *wide = random_box(&sample);
		const Region *narrow = region_and(wide, random_box(&sample));

		EXPECT(estimate(spectrum, narrow) >= 0);
		EXPECT(estimate(spectrum, narrow) <= 1.03 * estimate(spectrum, wide) + 5);
	}
}

static void
deleting_undoes_inserting(void)
{
	for (Method method = METHOD_BLOCKS; method <= METHOD_CLASSIC; method++)
	{
		Sample sample = mixed_table(5000);
		Sample other = mixed_table(3000);
		Spectrum *before = stored_and_read(fit(sample, (FitOptions){.method = method}));
		Spectrum *after = stored_and_read(before);
		Points inserted = rows_of(&other, 0, other.n);
		Points deleted = points_new(other.ncolumns);

		points_append(&deleted, &inserted, -1);
		spectrum_absorb(after, &inserted);
		EXPECT(spectrum_rows(after) == 8000);
		spectrum_absorb(after, &deleted);
		spectrum_add(after, before, -1);
		spectrum_prepare(after);
		EXPECT(spectrum_rows(after) == 0);

		/* A block spectrum may hold the insertion in its sums and the deletion as a point. */
		for (int i = 0; i < 50; i++)
			EXPECT_NEAR(estimate(after, random_box(&sample)), 0,
						method == METHOD_CLASSIC ? 1e-6 : 25);
	}
}

static void
rows_outside_the_basis_count_and_cause_drift(void)
{
	Sample sample = cloud_table(ROWS, 2);
	Spectrum *spectrum = stored_and_read(fit(sample, (FitOptions){.bytes = 8192}));
	Points points = points_new(2);

	for (int r = 0; r < 5000; r++)
		points_add(&points, (Key[]){key_from_real(2 + r / 5000.0), key_from_real(uniform())}, 1);
	EXPECT(spectrum_drift(spectrum) == 0);
	spectrum_absorb(spectrum, &points);
	EXPECT(spectrum_encode_within(spectrum, 8192).size <= 8192);
	spectrum = stored_and_read(spectrum);
	EXPECT_NEAR(estimate(spectrum, region_of(0, keyset_range(key_from_real(2.5), KEY_POS_INF))),
				2500, 250);
	EXPECT(spectrum_rows(spectrum) == ROWS + 5000 && spectrum_drift(spectrum) >= DRIFT_LIMIT);
}

static void
deltas_come_back_whole(void)
{
	Sample sample = mixed_table(100);
	Changes written = {.points = rows_of(&sample, 0, 100),
					   .sums = fit(sample, (FitOptions){.method = METHOD_CLASSIC}),
					   .lost_until = 77};
	Changes read = changes_new(sample.ncolumns);
	Bytes bytes = delta_encode(&written);
	int64_t lost_until;

	EXPECT(delta_decode(bytes.data, bytes.size, &read, &lost_until) && lost_until == 77);
	EXPECT(changes_net(&read) == 200 &&
		   memcmp(read.points.keys, written.points.keys, sizeof(Key) * 500) == 0);
	EXPECT(!delta_decode(bytes.data, bytes.size - 1, &read, &lost_until));
}

/* Whatever the period with which rows repeat, their columns are seen to depend on each other. */
static void
row_order_does_not_matter(void)
{
	for (int period = 10; period <= 60; period += 10)
	{
		Sample sample = cloud_table(2048 * period, 2);
		Spectrum *spectrum;
		KeySet third = keyset_range(key_from_real(3), key_from_real(3));

		for (int r = 0; r < sample.n; r++)
			sample.columns[0][r] = sample.columns[1][r] = key_from_real(r % period);
		spectrum = fit(sample, (FitOptions){0});
		EXPECT_NEAR(estimate(spectrum, region_and(region_of(0, third), region_of(1, third))), 2048,
					1);
	}
}

static void
keys_of_any_spread_are_sorted(void)
{
	for (int bits = 1; bits <= 64; bits += 7)
	{
		Key keys[3000];
		uint64_t sum = 0;

		for (int i = 0; i < LENGTH(keys); i++)
		{
			keys[i] = below(100) ? (Key) mix_bits(below(2000)) >> (64 - bits) : KEY_NULL;
			sum += mix_bits(keys[i]);
		}
		keys_sort(keys, LENGTH(keys));
		for (int i = 0; i < LENGTH(keys); i++)
		{
			EXPECT(i == 0 || keys[i - 1] <= keys[i]);
			sum -= mix_bits(keys[i]);
		}
		EXPECT(sum == 0);
	}
}

/*
 * Small boxes hold a fraction of a thinned point, and are estimated better than by counting
 * those.
 */
static void
thinned_points_are_smoothed(void)
{
	Sample sample = cloud_table(ROWS, 4);
	const Spectrum *spectrum = fit(cloud_table(100, 4), (FitOptions){0});
	Points rows = rows_of(&sample, 0, ROWS);
	Points thinned = rows_of(&sample, 0, ROWS);
	Points counted;
	double errors[2] = {0, 0};

	points_thin(&thinned, 500);
	counted = thinned;
	counted.blurred = 0;
	for (int i = 0; i < 300; i++)
	{
		const Region *box = region_and(random_box(&sample), random_box(&sample));
		double truth = MAX_OF(count(spectrum, &rows, box), 1);

		errors[0] += pow(log(MAX_OF(count(spectrum, &counted, box), 1) / truth), 2);
		errors[1] += pow(log(MAX_OF(count(spectrum, &thinned, box), 1) / truth), 2);
	}
	EXPECT(errors[1] < 0.6 * errors[0]);
	EXPECT(count(spectrum, &thinned, region_of(0, keyset_null)) == 0);
}

void
test_spectra(void)
{
	RUN(thinned_points_are_smoothed);
	RUN(keys_of_any_spread_are_sorted);
	RUN(row_order_does_not_matter);
	RUN(blocks_are_accurate);
	RUN(every_size_of_table_fits_its_budget);
	RUN(storing_twice_changes_nothing);
	RUN(any_damage_is_noticed);
	RUN(both_kernels_agree);
	RUN(widening_never_lowers_much);
	RUN(deleting_undoes_inserting);
	RUN(rows_outside_the_basis_count_and_cause_drift);
	RUN(deltas_come_back_whole);
}
