/*
 * distinct.c
 *		Estimating and storing the number of distinct combinations in each two columns.
 */
#include "spectrum/combinations/distinct.h"

#define CODES_PER_DOUBLING 8
#define UNIQUE_CODE 1

/* A column of which this share of the sample's values differ is taken to be unique. */
#define UNIQUE_SHARE 0.995

/*
 * The rows that are counted for all pairs together.  With many columns, it is part of the
 * sample.
 */
#define COUNTED_ROWS 600000
#define MOST_ROWS_FOR_PAIR 250000

static int
pair_number(int lower, int higher)
{
	return higher * (higher - 1) / 2 + lower;
}

/* The columns that are not unique, as a mask. */
uint32_t
repeating_columns(const Sample *sample, const Axis *axes)
{
	uint32_t repeating = 0;

	for (int c = 0; c < sample->ncolumns; c++)
	{
		double distinct = axes[c].nknots + axes[c].rest_distinct;

		for (int k = 0; k < axes[c].nknots; k++)
			distinct += axes[c].knots[k].gap_distinct;
		if (distinct < UNIQUE_SHARE * sample->n)
			repeating |= UINT32_C(1) << c;
	}
	return repeating;
}

/*
 * The mean rows of a combination in the table, judged from some rows of the sample by the estimator
 * that ANALYZE uses.  A slot of the hash table has a hash, and in its lowest bit whether that
 * was seen again.
 */
static double
estimate_mean_rows(const Sample *sample, int a, int b, const int *rows, int n)
{
	size_t mask = ((size_t) 2 << bit_length(n)) - 1;
	uint32_t *slots = NEW_ZEROED(uint32_t, mask + 1);
	double distinct = 0;
	double once = 0;

	for (int i = 0; i < n; i++)
	{
		uint64_t hash = mix_bits(mix_bits((uint64_t) sample->columns[a][rows[i]] + 1) +
								 (uint64_t) sample->columns[b][rows[i]]);
		uint32_t again = (uint32_t) (hash >> 32) | 3;
		size_t at = hash & mask;

		while (slots[at] != 0 && (slots[at] | 1) != again)
			at = (at + 1) & mask;
		distinct += slots[at] == 0;
		once += (slots[at] == 0) - (slots[at] == again - 1);
		slots[at] = slots[at] == 0 ? again - 1 : again;
	}
	host_free(slots);
	return ((n - once) * (double) sample->table_rows / n + once) / distinct;
}

/* Takes "wanted" of the sample's rows at random, or all, and returns how many. */
static int
choose_rows(const Sample *sample, int wanted, int *rows)
{
	uint64_t random = 3;
	int n = 0;

	for (int r = 0; r < sample->n && n < wanted; r++)
		if (next_below(&random, sample->n - r) < wanted - n)
			rows[n++] = r;
	return n;
}

void
distinct_fit(DistinctCounts *counts, const Sample *sample, const Axis *axes)
{
	uint32_t repeating = repeating_columns(sample, axes);
	int npairs = pair_number(0, __builtin_popcount(repeating));
	int wanted = MIN_OF(COUNTED_ROWS / MAX_OF(npairs, 1), MOST_ROWS_FOR_PAIR);
	int *rows = NEW_ARRAY(int, MIN_OF(wanted, sample->n));
	int n = choose_rows(sample, wanted, rows);

	for (int b = 1; b < sample->ncolumns && n > 0; b++)
		for (int a = 0; a < b; a++)
		{
			bool repeats = repeating >> a & repeating >> b & 1;
			double mean = repeats ? estimate_mean_rows(sample, a, b, rows, n) : 1;
			double code = UNIQUE_CODE + rint(CODES_PER_DOUBLING * log2(mean));

			host_poll();
			counts->codes[pair_number(a, b)] = (uint8_t) CLAMP(code, UNIQUE_CODE, UINT8_MAX);
		}
	host_free(rows);
}

/*
 * The mean rows of a combination in some columns, or -1 if that is unknown.  It is known for two
 * columns, and for more if two of them are unique together.
 */
double
distinct_mean_rows(const DistinctCounts *counts, uint32_t columns)
{
	for (int b = 1; b < MAX_COLUMNS; b++)
		for (int a = 0; a < b && (columns >> b & 1); a++)
		{
			int code = columns >> a & 1 ? counts->codes[pair_number(a, b)] : 0;

			if (code == UNIQUE_CODE || (code > 0 && __builtin_popcount(columns) == 2))
				return exp2((double) (code - UNIQUE_CODE) / CODES_PER_DOUBLING);
		}
	return -1;
}

void
distinct_write(BitWriter *writer, const DistinctCounts *counts, int ncolumns)
{
	for (int pair = 0; pair < pair_number(0, ncolumns); pair++)
		put_bits(writer, counts->codes[pair], 8);
}

void
distinct_read(BitReader *reader, DistinctCounts *counts, int ncolumns)
{
	for (int pair = 0; pair < pair_number(0, ncolumns); pair++)
		counts->codes[pair] = (uint8_t) get_bits(reader, 8);
}
