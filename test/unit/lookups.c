/*
 * lookups.c
 *		Equalities on columns of many values: lists of combinations, rules, and exclusions.
 */
#include "spectrum/absorb.h"

#include "unit.h"

#define PROJECTS 3000
#define ROWS 120000

static Key
name_of(int number, int column)
{
	return (Key) (mix_bits((uint64_t) number * MAX_COLUMNS + column + 1) >> 33);
}

static Sample
category_table(int n, int ncolumns)
{
	Sample sample = cloud_table(n, ncolumns);

	for (int c = 0; c < MIN_OF(ncolumns, 2); c++)
		sample.kinds[c] = KEYS_CATEGORY;
	return sample;
}

/* A project, its organisation, and a number that has nothing to do with either. */
static Sample
project_table(int n, int nprojects)
{
	Sample sample = category_table(n, 3);

	for (int r = 0; r < n; r++)
	{
		int project = below(nprojects);

		sample.columns[0][r] = name_of(project, 0);
		sample.columns[1][r] = name_of(project / 4, 1);
	}
	return sample;
}

static Region *
equal_to(int column, Key key)
{
	return region_of(column, keyset_range(key, key));
}

static Region *
project_in_org(int project, int org)
{
	return region_and(equal_to(0, name_of(project, 0)), equal_to(1, name_of(org, 1)));
}

/* As the planner has it: with the lists still packed. */
static Spectrum *
stored_and_opened(const Spectrum *spectrum)
{
	Bytes bytes = spectrum_encode(spectrum);
	const char *problem;
	Spectrum *opened = spectrum_open(bytes.data, bytes.size, &problem);

	spectrum_prepare(opened);
	return opened;
}

static bool
within_factor(double estimate, double truth, double factor)
{
	return MAX_OF(estimate, 1) <= factor * MAX_OF(truth, 1) &&
		   truth <= factor * MAX_OF(estimate, 1);
}

static void
dependent_keys_are_found_or_refuted(void)
{
	Sample sample = project_table(ROWS, PROJECTS);
	Points rows = rows_of(&sample, 0, ROWS);
	Spectrum *whole = fit(sample, (FitOptions){0});
	Spectrum *spectrum = stored_and_opened(whole);
	const Region *lower_half = region_of(2, keyset_range(KEY_NEG_INF, key_from_real(0.5)));
	int wrong = 0;
	int invented = 0;

	for (int project = 0; project < PROJECTS; project += 30)
	{
		const Region *lookup = project_in_org(project, project / 4);
		double truth = count(spectrum, &rows, lookup);

		wrong += !within_factor(estimate(spectrum, lookup), truth, 1.2);
		wrong += !within_factor(estimate(spectrum, region_and(lookup, lower_half)), truth / 2, 2.5);
		invented += estimate(spectrum, project_in_org(project, project / 4 + 1)) > 10;
		EXPECT_NEAR(estimate(spectrum, lookup), estimate(whole, lookup), 0.01);
		EXPECT(spectrum_resolves(spectrum, lookup));
	}
	EXPECT(wrong <= 4 && invented <= 4);
	EXPECT(within_factor(spectrum_distinct(spectrum, 3), PROJECTS, 1.1));
	EXPECT(within_factor(spectrum_distinct(spectrum, 7), ROWS, 1.01));
}

static void
lists_of_values_count_what_exists(void)
{
	Spectrum *spectrum = stored_and_opened(fit(project_table(ROWS, PROJECTS), (FitOptions){0}));
	KeySet sets[2] = {keyset_empty, keyset_empty};

	for (int n = 1; n <= 40; n++)
	{
		Key keys[2] = {name_of(8 * n, 0), name_of(2 * n, 1)};

		for (int c = 0; c < 2; c++)
			sets[c] = keyset_union(sets[c], keyset_range(keys[c], keys[c]));
		EXPECT(within_factor(
			estimate(spectrum, region_and(region_of(0, sets[0]), region_of(1, sets[1]))),
			(double) n * ROWS / PROJECTS, 2));
	}
}

/* The sample has most projects once or not at all. */
static void
combinations_that_a_sample_missed_are_guessed(void)
{
	Sample sample = project_table(50000, 100000);
	Spectrum *spectrum;
	int wrong = 0;

	sample.table_rows = 100000 * 80;
	spectrum = stored_and_opened(fit(sample, (FitOptions){0}));
	for (int project = 0; project < 100; project++)
		wrong += !within_factor(estimate(spectrum, project_in_org(project, project / 4)), 80, 2);
	EXPECT(wrong <= 3);
	EXPECT(!spectrum_resolves(spectrum, project_in_org(-4, -1)));
}

/* One page in ten is read, and each has the 50 rows of one project, of which 5 are taken. */
static void
rows_that_lie_together_are_not_taken_for_common(void)
{
	Sample sample = category_table(20000, 2);
	Spectrum *spectrum;
	int wrong = 0;

	sample.pages = NEW_ARRAY(uint32_t, sample.n);
	sample.page_share = 0.1;
	sample.table_rows = 100 * (int64_t) sample.n;
	for (int r = 0; r < sample.n; r++)
	{
		sample.pages[r] = r / 5 * 10;
		sample.columns[0][r] = name_of(r / 5 * 10, 0);
		sample.columns[1][r] = name_of(r / 5 * 10 / 4, 1);
	}
	spectrum = stored_and_opened(fit(sample, (FitOptions){0}));
	for (int project = 0; project < 100; project++)
		wrong += !within_factor(estimate(spectrum, equal_to(0, name_of(project, 0))), 50, 2) +
				 !within_factor(estimate(spectrum, project_in_org(project, project / 4)), 50, 2);
	EXPECT(wrong <= 4);
}

static int
end_of_route(int route, int end)
{
	return (int) (name_of(route, 3 + end) % 200);
}

static void
a_route_decides_its_distance(void)
{
	const int nroutes = 3000;
	Sample sample = category_table(ROWS, 3);
	Spectrum *spectrum;
	int wrong = 0;

	sample.families[2] = 1;
	for (int r = 0; r < ROWS; r++)
	{
		int route = below(nroutes);

		sample.columns[0][r] = name_of(end_of_route(route, 0), 0);
		sample.columns[1][r] = name_of(end_of_route(route, 1), 1);
		sample.columns[2][r] = key_from_real((double) (name_of(route, 2) % 1000));
	}
	spectrum = stored_and_opened(fit(sample, (FitOptions){0}));
	for (int route = 0; route < 100; route++)
	{
		double distance = (double) (name_of(route, 2) % 1000);
		const Region *lookup = project_in_org(end_of_route(route, 0), end_of_route(route, 1));
		const Region *near =
			region_of(2, keyset_range(key_from_real(distance - 30), key_from_real(distance + 30)));

		wrong += !within_factor(estimate(spectrum, region_and(lookup, near)),
								(double) ROWS / nroutes, 1.6);
		wrong += estimate(spectrum, region_and(lookup, region_not(near))) > 10;
	}
	EXPECT(wrong <= 12);
}

/* Applies writes to the blocks, as a fold does when there are too many to stay points. */
static Spectrum *
placed(Spectrum *spectrum, const Points *points, const Tree *tree)
{
	Absorber *absorber = absorber_new(spectrum, tree);

	for (int i = 0; i < points->n; i++)
		absorber_add(absorber, point_keys(points, i), points->weights[i]);
	absorber_finish(absorber);
	return stored_and_read(spectrum);
}

static void
lists_follow_writes(void)
{
	Sample sample = project_table(ROWS, PROJECTS);
	Spectrum *spectrum = stored_and_read(fit(sample, (FitOptions){0}));
	Points rows = rows_of(&sample, 0, ROWS);
	int wrong = 0;

	/* Twenty projects move to the next organisation, a few rows at a time. */
	for (int batch = 0; batch < 4; batch++)
	{
		Points writes = points_new(3);

		for (int r = batch; r < ROWS; r += 4)
			for (int project = 0; project < 20; project++)
				if (point_keys(&rows, r)[0] == name_of(project, 0))
				{
					points_add(&writes, point_keys(&rows, r), -1);
					point_keys(&rows, r)[1] = name_of(project / 4 + 1, 1);
					points_add(&writes, point_keys(&rows, r), 1);
				}
		spectrum = placed(spectrum, &writes, NULL);
	}
	for (int project = 0; project < 20; project++)
	{
		const Region *moved = project_in_org(project, project / 4 + 1);

		wrong += !within_factor(estimate(spectrum, moved), count(spectrum, &rows, moved), 1.5);
		wrong += estimate(spectrum, project_in_org(project, project / 4)) > 10;
	}
	EXPECT(wrong <= 2);
}

/* The basis is fitted to a tenth of the rows, and two processes count half of them each. */
static void
a_full_scan_counts_the_lists_anew(void)
{
	Sample sample = project_table(ROWS, 1000);
	Points rows = rows_of(&sample, 0, ROWS);
	Points halves[2] = {rows_of(&sample, 0, ROWS / 2), rows_of(&sample, ROWS / 2, ROWS)};
	FitOptions options = {.bytes = 16384, .memory = 1 << 26};
	Spectrum *spectrum;
	Spectrum *other;
	Tree tree;
	int wrong = 0;

	sample.n = ROWS / 10;
	spectrum = spectrum_fit(&sample, &options, &tree);
	spectrum_clear(spectrum);
	other = placed(stored_and_read(spectrum), &halves[0], &tree);
	spectrum = placed(spectrum, &halves[1], &tree);
	EXPECT(spectrum_same_basis(spectrum, other));
	spectrum_add(spectrum, other, 1);
	EXPECT(spectrum_encode_within(spectrum, options.bytes).size <= options.bytes);
	spectrum = stored_and_opened(spectrum);
	for (int project = 0; project < 60; project++)
	{
		const Region *lookup = project_in_org(project, project / 4);

		wrong += !within_factor(estimate(spectrum, lookup), count(spectrum, &rows, lookup), 1.3);
	}
	EXPECT(wrong <= 4);
}

static void
lists_fit_any_budget(void)
{
	Sample sample = project_table(30000, 600);

	for (size_t bytes = 1020; bytes < 20000; bytes *= 2)
		EXPECT(spectrum_encode(fit(sample, (FitOptions){.bytes = bytes})).size <= bytes);
}

static void
one_column_is_held_value_by_value(void)
{
	for (KeyKind kind = KEYS_INTEGER; kind <= KEYS_CATEGORY; kind += 2)
	{
		Sample sample = category_table(ROWS, 1);
		Points rows;
		Spectrum *spectrum;
		int wrong = 0;

		sample.kinds[0] = kind;
		for (int r = 0; r < ROWS; r++)
			sample.columns[0][r] = name_of((int) pow(40000, uniform()), 0);
		rows = rows_of(&sample, 0, ROWS);
		spectrum = stored_and_opened(fit(sample, (FitOptions){.bytes = 16384}));
		for (int value = 1; value < 100000; value += 1 + value / 10)
		{
			const Region *lookup = equal_to(0, name_of(value, 0));
			double truth = count(spectrum, &rows, lookup);

			wrong += fabs(estimate(spectrum, lookup) - truth) > 3 + 0.15 * truth;
		}
		EXPECT(wrong <= 3);
	}
}

/* The budget leaves too few blocks to part the two values by cuts. */
static void
an_impossible_pair_has_no_rows_until_one_is_written(void)
{
	Sample sample = cloud_table(20000, 6);
	const Region *pair = region_and(equal_to(0, 1), equal_to(1, 3));
	Points writes;
	Spectrum *spectrum;

	sample.kinds[0] = sample.kinds[1] = KEYS_INTEGER;
	for (int r = 0; r < sample.n; r++)
	{
		sample.columns[0][r] = below(20);
		sample.columns[1][r] = below(20);
		if (sample.columns[0][r] == 1 && sample.columns[1][r] == 3)
			sample.columns[1][r] = 4;
	}
	spectrum = stored_and_read(fit(sample, (FitOptions){.bytes = 4092}));
	EXPECT(estimate(spectrum, pair) == 0);
	writes = rows_of(&sample, 0, 50);
	for (int r = 0; r < writes.n; r++)
	{
		point_keys(&writes, r)[0] = 1;
		point_keys(&writes, r)[1] = 3;
	}
	EXPECT(within_factor(estimate(placed(spectrum, &writes, NULL), pair), 50, 2));
}

static void
equality_on_both_ends_of_a_pair(void)
{
	Sample sample = cloud_table(40000, 2);
	Spectrum *spectrum;

	sample.kinds[0] = sample.kinds[1] = KEYS_INTEGER;
	sample.families[0] = sample.families[1] = 1;
	for (int r = 0; r < sample.n; r++)
	{
		sample.columns[0][r] = below(300);
		sample.columns[1][r] = sample.columns[0][r] + below(30);
	}
	spectrum = stored_and_read(fit(sample, (FitOptions){.bytes = 4092}));
	EXPECT(spectrum->npairs == 1 && spectrum->pairs[0].thin);
	for (int length = 0; length < 30; length++)
	{
		const Region *lookup = region_and(equal_to(0, 100), equal_to(1, 100 + length));

		EXPECT_NEAR(estimate(spectrum, lookup), (double) sample.n / 300 / 30, 3);
	}
	EXPECT(estimate(spectrum, region_and(equal_to(0, 100), equal_to(1, 140))) == 0);
}

void
test_lookups(void)
{
	RUN(dependent_keys_are_found_or_refuted);
	RUN(lists_of_values_count_what_exists);
	RUN(combinations_that_a_sample_missed_are_guessed);
	RUN(rows_that_lie_together_are_not_taken_for_common);
	RUN(a_route_decides_its_distance);
	RUN(lists_follow_writes);
	RUN(a_full_scan_counts_the_lists_anew);
	RUN(lists_fit_any_budget);
	RUN(one_column_is_held_value_by_value);
	RUN(an_impossible_pair_has_no_rows_until_one_is_written);
	RUN(equality_on_both_ends_of_a_pair);
}
