/*
 * census.c
 *		Distinct values and combinations: counting them, following writes, and storing them.
 */
#include "spectrum/census/counter.h"

#include "unit.h"

#define ROWS 200000
#define BYTES 65536

/* The columns of a test table. */
enum
{
	SKEWED,	 /* every other row has one of 10 values, and the rest have their own */
	ORDER,	 /* has four rows */
	TOWN,	 /* one of 1,000 */
	COUNTY,	 /* has 25 towns */
	WEEKDAY, /* has nothing to do with the others */
	NCOLUMNS
};

static void
make_row(int r, Key *keys)
{
	keys[SKEWED] = r % 2 ? r : r % 20;
	keys[ORDER] = r / 4;
	keys[TOWN] = (Key) (mix_bits(r / 4) % 1000);
	keys[COUNTY] = keys[TOWN] / 25;
	keys[WEEKDAY] = r % 7;
}

static Census
census_of(int rows)
{
	Counter *counter = counter_new(NCOLUMNS, BYTES);
	Key keys[MAX_COLUMNS];

	for (int r = 0; r < rows; r++)
	{
		make_row(r, keys);
		counter_add(counter, keys);
	}
	return counter_finish(counter);
}

static Points
rows_between(int first, int end, int sign)
{
	Points points = points_new(NCOLUMNS);
	Key keys[MAX_COLUMNS];

	for (int r = first; r < end; r++)
	{
		make_row(r, keys);
		points_add(&points, keys, sign);
	}
	return points;
}

static Census
written_and_read(const Census *census)
{
	BitWriter writer = writer_new();
	Bytes bytes;
	BitReader reader;
	Census read;

	census_write(&writer, census);
	bytes = writer_seal(&writer);
	reader = reader_unseal(bytes.data, bytes.size);
	census_read(&reader, &read, census->ncolumns);
	EXPECT(reader_finished(&reader));
	return read;
}

static bool
counts(const Census *census, uint32_t columns, double truth, double factor)
{
	return fabs(log(census_count(census, columns) / truth)) <= log(factor);
}

static void
counts_columns_and_sets(void)
{
	Census census = census_of(ROWS);

	EXPECT(census_stored_size(&census) < BYTES / 20);
	census = written_and_read(&census);
	EXPECT(counts(&census, 1 << SKEWED, ROWS / 2.0 + 10, 1.04));
	EXPECT(counts(&census, 1 << ORDER, ROWS / 4.0, 1.04));
	EXPECT(counts(&census, 1 << TOWN, 1000, 1.001));
	EXPECT(counts(&census, 1 << WEEKDAY, 7, 1.001));
	EXPECT(counts(&census, 1 << TOWN | 1 << COUNTY, 1000, 1.2));
	EXPECT(counts(&census, 1 << COUNTY | 1 << WEEKDAY, 280, 1.2));
	EXPECT(counts(&census, 1 << ORDER | 1 << WEEKDAY, ROWS, 1.2));
	EXPECT(counts(&census, 1 << TOWN | 1 << COUNTY | 1 << WEEKDAY, 7000, 1.2));
	EXPECT(counts(&census, 1 << ORDER | 1 << TOWN | 1 << COUNTY, ROWS / 4.0, 1.2));
	EXPECT(counts(&census, 1 << ORDER | 1 << TOWN | 1 << COUNTY | 1 << WEEKDAY, ROWS, 1.5));
}

/* The table doubles, and then loses its older half. */
static void
follows_writes(void)
{
	const int step = ROWS / 20;
	Census census = census_of(ROWS);

	for (int first = ROWS; first < 2 * ROWS; first += step)
	{
		Points points = rows_between(first, first + step, 1);

		census_absorb(&census, &points);
		census = written_and_read(&census);
	}
	EXPECT(counts(&census, 1 << SKEWED, ROWS + 10, 1.1));
	EXPECT(counts(&census, 1 << ORDER, ROWS / 2.0, 1.1));
	EXPECT(counts(&census, 1 << TOWN, 1000, 1.001));
	for (int first = 0; first < ROWS; first += step)
	{
		Points points = rows_between(first, first + step, -1);

		census_absorb(&census, &points);
	}
	EXPECT(census.rows == ROWS && census_drift(&census) == 0);
	EXPECT(counts(&census, 1 << ORDER, ROWS / 4.0, 1.15));
	EXPECT(counts(&census, 1 << ORDER | 1 << TOWN, ROWS / 4.0, 1.25));
	EXPECT(counts(&census, 1 << COUNTY, 40, 1.001));
}

static void
extrapolates_thinned_rows(void)
{
	Census census = census_of(ROWS);
	Points points = rows_between(ROWS, 2 * ROWS, 1);

	points_thin(&points, 16384);
	census_absorb(&census, &points);
	EXPECT(counts(&census, 1 << ORDER, ROWS / 2.0, 1.2));
	EXPECT(counts(&census, 1 << TOWN, 1000, 1.001));
	EXPECT(census_drift(&census) >= 1);
}

static void
unites_partitions(void)
{
	Census first = census_of(ROWS);
	Census second = census_of(0);
	Points points = rows_between(ROWS, 2 * ROWS, 1);

	census_absorb(&second, &points);
	for (int c = ORDER; c <= COUNTY; c++)
	{
		const ValueSample *both[] = {&first.columns[c], &second.columns[c]};
		double truth = c == ORDER ? ROWS / 2.0 : c == TOWN ? 1000 : 40;

		EXPECT_NEAR(value_samples_union(both, 2), truth, 0.06 * truth);
	}
}

/* Whatever decoding accepts can be counted from and written to. */
static void
survives_damage(void)
{
	Census census = census_of(3000);
	Points points = rows_between(2900, 3100, 1);
	BitWriter writer = writer_new();

	census_write(&writer, &census);
	for (int round = 0; round < 1000; round++)
	{
		size_t size = (writer.at + 7) / 8;
		uint8_t *data = memcpy(host_alloc(size), writer.data, size);
		BitReader reader = {.data = data, .size = size};
		Census read;

		data[below(round % 2 ? 60 : (int) size)] ^= (uint8_t) (1 + below(255));
		census_read(&reader, &read, NCOLUMNS);
		if (reader.bad || read.state != CENSUS_TAKEN)
			continue;
		census_absorb(&read, &points);
		read = written_and_read(&read);
		EXPECT(isfinite(census_count(&read, (1 << NCOLUMNS) - 1)));
	}
}

void
test_census(void)
{
	RUN(counts_columns_and_sets);
	RUN(follows_writes);
	RUN(extrapolates_thinned_rows);
	RUN(unites_partitions);
	RUN(survives_damage);
}
