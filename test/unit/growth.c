/*
 * growth.c
 *		Folds that extend the basis: accuracy against a new fit, exact counts, and the budget.
 */
#include <stdlib.h>

#include "spectrum/absorb.h"

#include "unit.h"

#define ROWS 10000
#define BYTES 16380
#define QUERIES 600

enum
{
	TIME,
	TENANT,
	PRICE,
	TAX,
	NCOLUMNS
};

/* Rows in the order of their time, of which "per_tick" share a value.  Later ones get new tenants.
 */
static Sample
orders_table(int n, int per_tick)
{
	Sample sample = {.ncolumns = NCOLUMNS,
					 .n = n,
					 .table_rows = n,
					 .kinds = {KEYS_INTEGER, KEYS_CATEGORY, KEYS_REAL, KEYS_REAL}};

	for (int c = 0; c < NCOLUMNS; c++)
		sample.columns[c] = NEW_ARRAY(Key, n);
	for (int r = 0; r < n; r++)
	{
		int tenant = below(5 + 4 * r / ROWS);
		double price = tenant + 2 * uniform();

		sample.columns[TIME][r] = r / per_tick;
		sample.columns[TENANT][r] = (Key) (mix_bits(tenant + 1) >> 33);
		sample.columns[PRICE][r] = key_from_real(price);
		sample.columns[TAX][r] =
			r > ROWS && below(20) == 0 ? KEY_NULL : key_from_real(price * price + uniform());
	}
	return sample;
}

/* Every "step"th of some rows, as a sample of them all. */
static Sample
part_of(Sample sample, int first, int end, int step)
{
	sample.n = (end - first) / step;
	sample.table_rows = end - first;
	for (int c = 0; c < sample.ncolumns; c++)
	{
		Key *keys = NEW_ARRAY(Key, sample.n);

		for (int i = 0; i < sample.n; i++)
			keys[i] = sample.columns[c][first + i * step];
		sample.columns[c] = keys;
	}
	return sample;
}

static Spectrum *
fit_part(Sample sample, int first, int end, int step)
{
	return stored_and_read(fit(part_of(sample, first, end, step), (FitOptions){.bytes = BYTES}));
}

static Spectrum *
fold(Spectrum *spectrum, const Points *points, size_t bytes)
{
	int64_t rows = spectrum_rows(spectrum) + points_total(points);

	spectrum_begin_fold(spectrum);
	spectrum_absorb(spectrum, points);
	EXPECT(spectrum_encode_within(spectrum, bytes).size <= bytes);
	spectrum = stored_and_read(spectrum);
	EXPECT(spectrum_rows(spectrum) == rows);
	return spectrum;
}

/* Appends the rows from ROWS up to "end", and if the table "rolls" deletes as many of its oldest.
 */
static Spectrum *
follow(Spectrum *spectrum, const Sample *sample, int end, int step, bool rolls, size_t bytes)
{
	for (int first = ROWS; first < end; first += step)
	{
		Points points = rows_of(sample, first, first + step);
		Points oldest = rows_of(sample, first - ROWS, rolls ? first - ROWS + step : 0);

		points_append(&points, &oldest, -1);
		spectrum = fold(spectrum, &points, bytes);
	}
	return spectrum;
}

static int
compare_doubles(const void *a, const void *b)
{
	return (*(const double *) a > *(const double *) b) -
		   (*(const double *) a < *(const double *) b);
}

/* Compares the 95th percentiles of the q-errors, on boxes between the values of some of the rows.
 */
static void
expect_as_good(const Spectrum *followed, const Spectrum *fresh, const Points *rows, Sample asked)
{
	const Spectrum *spectra[2] = {followed, fresh};
	KeySet times = keyset_range(asked.columns[TIME][0], asked.columns[TIME][asked.n - 1]);
	double errors[2][QUERIES];

	for (int q = 0; q < QUERIES; q++)
	{
		const Region *box = region_narrow(random_box(&asked), region_of(TIME, times));
		double truth = MAX_OF(count(fresh, rows, box), 0) + 5;

		for (int s = 0; s < 2; s++)
		{
			double ratio = (fmax(estimate(spectra[s], box), 0) + 5) / truth;

			errors[s][q] = MAX_OF(ratio, 1 / ratio);
		}
	}
	for (int s = 0; s < 2; s++)
		qsort(errors[s], QUERIES, sizeof(double), compare_doubles);
	EXPECT(errors[0][QUERIES * 95 / 100] <= 1.25 * errors[1][QUERIES * 95 / 100]);
}

static void
check_history(int per_tick, int sampling, bool rolls)
{
	int end = ROWS + 2 * ROWS / 5;
	int first = rolls ? end - ROWS : 0;
	Sample sample = orders_table(end, per_tick);
	Points rows = rows_of(&sample, first, end);
	Spectrum *followed =
		follow(fit_part(sample, 0, ROWS, sampling), &sample, end, 500, rolls, BYTES);
	Spectrum *fresh = fit_part(sample, first, end, sampling);

	EXPECT(spectrum_drift(followed) > 0 && spectrum_drift(followed) < DRIFT_LIMIT);
	EXPECT_NEAR(blocks_rows(&followed->blocks), end - first, 0.01 * ROWS);
	expect_as_good(followed, fresh, &rows, part_of(sample, first, end, 1));
	expect_as_good(followed, fresh, &rows, part_of(sample, end - end / 100, end, 1));
	if (rolls)
		EXPECT_NEAR(estimate(followed, region_of(TIME, keyset_range(0, first / per_tick - 1))), 0,
					0.02 * first);
}

static void
appended_rows_are_followed(void)
{
	check_history(1, 1, false);
	check_history(1, 5, false);
}

static void
a_rolling_window_is_followed(void)
{
	check_history(1, 1, true);
	check_history(1, 5, true);
}

/* The axis of the days starts as a tally of 50, and outgrows that.  A day spans several folds. */
static void
days_are_followed(void)
{
	check_history(200, 1, false);
	check_history(2000, 1, true);
}

static void
deleting_new_rows_takes_them_out_again(void)
{
	Sample sample = orders_table(ROWS + 2000, 1);
	Spectrum *spectrum = follow(fit_part(sample, 0, ROWS, 1), &sample, sample.n, 500, false, BYTES);
	Points newest = rows_of(&sample, ROWS, sample.n);
	Points deleted = points_new(NCOLUMNS);
	const Region *later = region_of(TIME, keyset_range(ROWS, KEY_POS_INF));

	EXPECT_NEAR(estimate(spectrum, later), 2000, 40);
	points_append(&deleted, &newest, -1);
	spectrum = fold(spectrum, &deleted, BYTES);
	EXPECT_NEAR(estimate(spectrum, later), 0, 40);
}

/* Thinning leaves other points of a bulk load than of its deletion, so they do not cancel. */
static void
rows_that_come_and_go_in_one_fold_leave_nothing(void)
{
	Sample sample = orders_table(ROWS + 3000, 1);
	Points points = rows_of(&sample, ROWS, sample.n);
	Points deleted = rows_of(&sample, ROWS, sample.n - 500);
	const Region *last_old = region_of(TIME, keyset_range(ROWS - 500, ROWS - 1));
	const Region *gone = region_of(TIME, keyset_range(ROWS, sample.n - 501));
	const Region *kept = region_of(TIME, keyset_range(sample.n - 500, KEY_POS_INF));
	const Region *cheap = region_of(PRICE, keyset_range(KEY_NEG_INF, key_from_real(100)));
	Spectrum *spectrum;

	points_thin(&points, 1200);
	points_thin(&deleted, 1000);
	points_append(&points, &deleted, -1);
	spectrum = fold(fit_part(sample, 0, ROWS, 5), &points, BYTES);
	EXPECT_NEAR(estimate(spectrum, gone), 0, 150);
	EXPECT_NEAR(
		estimate(spectrum, region_narrow(region_narrow(region_constant(true), gone), cheap)), 0,
		150);
	EXPECT_NEAR(estimate(spectrum, last_old), 500, 75);
	EXPECT_NEAR(estimate(spectrum, kept), 500, 75);
}

/* The two columns were equal.  No axis moves, and the new blocks lose more rows than they get. */
static void
new_blocks_may_end_with_less_than_nothing(void)
{
	Sample sample = cloud_table(ROWS, 2);
	Points points = points_new(2);
	Spectrum *spectrum;

	sample.columns[1] = sample.columns[0];
	for (int r = 0; r < 4000; r++)
	{
		Key keys[2] = {sample.columns[0][r], sample.columns[0][ROWS - 1 - r]};

		points_add(&points, keys, r % 2 ? 1 : -2);
	}
	spectrum = fold(fit_part(sample, 0, ROWS, 1), &points, BYTES);
	EXPECT(spectrum->loose.n == 0 && spectrum->grown == 0);
}

static void
falling_keys_are_followed(void)
{
	Sample sample = orders_table(ROWS + 2000, 1);
	Spectrum *spectrum;

	for (int r = 0; r < sample.n; r++)
		sample.columns[TIME][r] = -r;
	spectrum = follow(fit_part(sample, 0, ROWS, 1), &sample, sample.n, 500, false, BYTES);
	EXPECT(spectrum->loose.n == 0);
	EXPECT_NEAR(estimate(spectrum, region_of(TIME, keyset_range(-ROWS - 1999, -ROWS - 1800))), 200,
				30);
}

/* So spectra from before and after such a fold can still be subtracted. */
static void
rows_like_the_old_leave_the_basis(void)
{
	Sample sample = cloud_table(2 * ROWS, 2);
	Spectrum *before = fit_part(sample, 0, ROWS, 1);
	Points points = rows_of(&sample, ROWS, ROWS + 1500);

	EXPECT(spectrum_same_basis(before, fold(stored_and_read(before), &points, BYTES)));
}

/* In a large table each fold is a sliver of the axis, and must not leave its knots for good. */
static void
many_small_folds_leave_few_knots(void)
{
	Sample sample = orders_table(ROWS, 1);
	Spectrum *spectrum;
	int knots;

	sample.ncolumns = 1;
	sample.table_rows = 1000 * ROWS;
	for (int r = 0; r < ROWS; r++)
		sample.columns[TIME][r] *= 1000;
	spectrum = stored_and_read(fit(sample, (FitOptions){.bytes = 4092}));
	knots = spectrum->axes[TIME].nknots;
	for (Key next = 1000 * ROWS; next < 1000 * ROWS + 150 * 1100;)
	{
		Points points = points_new(1);

		for (int i = 0; i < 1100; i++, next++)
			points_add(&points, &next, 1);
		spectrum = fold(spectrum, &points, 4092);
	}
	EXPECT(spectrum->axes[TIME].nknots < knots + 40 && spectrum->loose.n == 0);
	EXPECT_NEAR(estimate(spectrum, region_of(TIME, keyset_range(1000 * ROWS, KEY_POS_INF))),
				150 * 1100, 15 * 1100);
}

static void
an_axis_with_the_most_knots_makes_room(void)
{
	Sample sample = orders_table(3 * ROWS, 1);
	Spectrum *spectrum;

	sample.ncolumns = 1;
	spectrum = stored_and_read(fit(part_of(sample, 0, MAX_KNOTS - 10, 1), (FitOptions){0}));
	EXPECT(spectrum->axes[TIME].nknots == MAX_KNOTS - 10);
	for (int first = MAX_KNOTS - 10; first + 2000 <= sample.n; first += 2000)
	{
		Points points = rows_of(&sample, first, first + 2000);

		spectrum = fold(spectrum, &points, 65536);
		EXPECT(spectrum->loose.n == 0);
	}
}

/* Each row has a knot of its own.  Every second one of the older half is deleted. */
static void
scattered_deletions_narrow_a_moving_axis(void)
{
	Sample sample = orders_table(ROWS + 1500, 1);
	Points points;
	Spectrum *spectrum;

	sample.ncolumns = 1;
	points = rows_of(&sample, ROWS, sample.n);
	for (Key key = 1; key < ROWS / 2; key += 2)
		points_add(&points, &key, -1);
	spectrum = stored_and_read(fit(part_of(sample, 0, ROWS, 1), (FitOptions){0}));
	spectrum = fold(spectrum, &points, 65536);
	EXPECT(spectrum->loose.n == 0);
	EXPECT_NEAR(estimate(spectrum, region_of(TIME, keyset_range(0, ROWS / 2 - 1))), ROWS / 4.0, 50);
}

/* Each row of a small sample is a knot, and the new rows are ten for each that it would have. */
static void
new_rows_get_no_more_than_their_width(void)
{
	Sample sample = orders_table(ROWS + 2000, 1);
	Spectrum *spectrum;

	sample.ncolumns = 1;
	spectrum = follow(fit_part(sample, 0, ROWS, 10), &sample, sample.n, 2000, false, BYTES);
	EXPECT(spectrum->loose.n == 0);
	EXPECT_NEAR(estimate(spectrum, region_of(TIME, keyset_range(ROWS, KEY_POS_INF))), 2000, 200);
}

/* Thinned deletions empty only some of the knots that they stand for. */
static void
an_axis_that_cannot_narrow_calls_for_a_rebuild(void)
{
	Sample sample = orders_table(ROWS + 3000, 1);
	Points points;
	Points oldest;
	Spectrum *spectrum;

	sample.ncolumns = 1;
	points = rows_of(&sample, ROWS, sample.n);
	oldest = rows_of(&sample, 0, 3000);
	points_append(&points, &oldest, -1);
	points_thin(&points, 2500);
	spectrum = stored_and_read(fit(part_of(sample, 0, ROWS, 1), (FitOptions){0}));
	EXPECT(spectrum_drift(fold(spectrum, &points, 65536)) >= DRIFT_LIMIT);
}

/* The rows are then kept as a sample, and a rebuild is called for. */
static void
axes_that_would_not_fit_stay_as_they_are(void)
{
	Sample sample = orders_table(ROWS + 3000, 1);
	Spectrum *before = fit_part(sample, 0, ROWS, 1);
	Spectrum *after;

	for (int r = ROWS; r < sample.n; r++)
		sample.columns[TENANT][r] = (Key) (mix_bits(r) >> 33);
	after = follow(stored_and_read(before), &sample, sample.n, 3000, false, BYTES);
	EXPECT(spectrum_same_basis(before, after) && spectrum_drift(after) >= DRIFT_LIMIT);
}

/* Pairs, special values and deletions of rows that were never there, in the least budget. */
static void
any_writes_keep_the_count_and_the_budget(void)
{
	for (int n = 0; n <= 3000; n = 7 * n + 1)
	{
		Spectrum *spectrum = stored_and_read(fit(mixed_table(n), (FitOptions){.bytes = 4092}));

		for (int round = 1; round <= 6; round++)
		{
			Sample more = mixed_table(200 * round);
			Points points = rows_of(&more, 0, more.n);

			for (int i = 0; i < points.n; i++)
			{
				point_keys(&points, i)[0] += round * 500000;
				points.weights[i] = below(4) ? 1 + below(3) : -1;
			}
			spectrum = fold(spectrum, &points, 4092);
			EXPECT(isfinite(estimate(spectrum, random_box(&more))));
		}
	}
}

void
test_growth(void)
{
	RUN(appended_rows_are_followed);
	RUN(a_rolling_window_is_followed);
	RUN(days_are_followed);
	RUN(deleting_new_rows_takes_them_out_again);
	RUN(rows_that_come_and_go_in_one_fold_leave_nothing);
	RUN(new_blocks_may_end_with_less_than_nothing);
	RUN(falling_keys_are_followed);
	RUN(rows_like_the_old_leave_the_basis);
	RUN(many_small_folds_leave_few_knots);
	RUN(an_axis_with_the_most_knots_makes_room);
	RUN(scattered_deletions_narrow_a_moving_axis);
	RUN(new_rows_get_no_more_than_their_width);
	RUN(an_axis_that_cannot_narrow_calls_for_a_rebuild);
	RUN(axes_that_would_not_fit_stay_as_they_are);
	RUN(any_writes_keep_the_count_and_the_budget);
}
