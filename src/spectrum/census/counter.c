/*
 * counter.c
 *		Counting the distinct values of each column, and the combinations in each two and three.
 *
 * A set's hashes are dealt into buckets, each of which keeps its least.  The more combinations
 * there are, the smaller those are: of n hashes in a bucket, the least is about 1/n of the range.
 */
#include "spectrum/census/counter.h"

#define BUCKETS 256 /* for an error of about 6% */
#define BATCH_ROWS 1024
#define RUN_ROWS 16 /* are tested together */
#define HASHES_IN_VECTOR 4

/* Of the spectrum's bytes, there is one sampled value, and at most one triple, for this many. */
#define BYTES_PER_ENTRY 64

/* Sixteen columns have 560 triples.  After this many rows times triples, their spreads are kept. */
#define MOST_TRIPLES_COUNTED 100000000

/* Hashes are signed, since every processor can compare vectors of those. */
#define EMPTY INT32_MAX

typedef int32_t Hashes __attribute__((vector_size(16), aligned(4), may_alias));
typedef int64_t Halves __attribute__((vector_size(16)));

typedef struct SetCounter
{
	uint32_t columns;
	int32_t ceiling; /* the greatest of the buckets; most hashes lie above it, and change nothing */
	int32_t least[BUCKETS];
} SetCounter;

struct Counter
{
	Census census;
	OpenSample samples[MAX_COLUMNS];
	int nsets;
	SetCounter *sets;					   /* in the order of the spreads */
	int n;								   /* rows in the batch */
	Key keys[MAX_COLUMNS][BATCH_ROWS + 8]; /* padded, so that the columns share no cache set */
	int32_t hashes[MAX_COLUMNS + 1][BATCH_ROWS]; /* the last are all 0 */
};

static void
add_set(Counter *counter, uint32_t columns)
{
	SetCounter *set = &counter->sets[spread_position(counter->census.ncolumns, columns)];

	set->columns = columns;
	set->ceiling = EMPTY;
	for (int b = 0; b < BUCKETS; b++)
		set->least[b] = EMPTY;
}

Counter *
counter_new(int ncolumns, size_t spectrum_bytes)
{
	Counter *counter = NEW_ZEROED(Counter, 1);
	int entries = (int) (spectrum_bytes / BYTES_PER_ENTRY);
	bool has_triples = count_spreads(ncolumns, true) <= entries;
	ValueSample empty = value_sample_empty();

	counter->nsets = count_spreads(ncolumns, has_triples);
	counter->sets = NEW_ARRAY(SetCounter, counter->nsets);
	counter->census = (Census){.state = CENSUS_TAKEN,
							   .ncolumns = ncolumns,
							   .capacity = entries,
							   .columns = NEW_ARRAY(ValueSample, ncolumns),
							   .has_triples = has_triples,
							   .spreads = NEW_ARRAY(uint8_t, counter->nsets)};
	for (int c = 0; c < ncolumns; c++)
	{
		counter->samples[c] = value_sample_open(&empty, MAX_ROWS);
		for (int b = 0; b < c; b++)
		{
			add_set(counter, 1U << b | 1U << c);
			for (int a = 0; a < b && has_triples; a++)
				add_set(counter, 1U << a | 1U << b | 1U << c);
		}
	}
	return counter;
}

/* Whether any of a run's hashes is below a ceiling. */
static inline bool
run_reaches_below(const int32_t *a, const int32_t *b, const int32_t *c, int32_t ceiling)
{
	Hashes below = {0};

#pragma GCC unroll 4
	for (int r = 0; r < RUN_ROWS; r += HASHES_IN_VECTOR)
		below |= (*(const Hashes *) (a + r) ^ *(const Hashes *) (b + r) ^
				  *(const Hashes *) (c + r)) < ceiling;
	return (((Halves) below)[0] | ((Halves) below)[1]) != 0;
}

static void
count_batch(const Counter *counter, SetCounter *set)
{
	uint32_t second = set->columns & (set->columns - 1);
	uint32_t third = second & (second - 1);
	const int32_t *a = counter->hashes[__builtin_ctz(set->columns)];
	const int32_t *b = counter->hashes[__builtin_ctz(second)];
	const int32_t *c = counter->hashes[third ? __builtin_ctz(third) : MAX_COLUMNS];
	int32_t ceiling = set->ceiling;
	int n = counter->n;
	bool has_changed = false;

	for (int first = 0; first < n; first += RUN_ROWS)
	{
		if (!run_reaches_below(a + first, b + first, c + first, ceiling))
			continue;
		for (int r = first, end = MIN_OF(first + RUN_ROWS, n); r < end; r++)
		{
			int32_t hash = a[r] ^ b[r] ^ c[r];

			if (__builtin_expect(hash < set->least[(uint32_t) hash % BUCKETS], false))
			{
				set->least[(uint32_t) hash % BUCKETS] = hash;
				has_changed = true;
			}
		}
	}
	if (!has_changed)
		return;
	ceiling = INT32_MIN;
	for (int i = 0; i < BUCKETS; i++)
		ceiling = MAX_OF(ceiling, set->least[i]);
	set->ceiling = ceiling;
}

/* The likeliest count: the buckets that have a hash, over how far each had to look for one. */
static double
count_of_set(const SetCounter *set)
{
	double filled = 0;
	double searched = 0;

	for (int b = 0; b < BUCKETS; b++)
	{
		filled += set->least[b] != EMPTY;
		searched += ((double) set->least[b] - INT32_MIN + 1) * 0x1p-32;
	}
	return BUCKETS * filled / searched;
}

/* From the rows so far. */
static void
set_spreads(Counter *counter)
{
	Census *census = &counter->census;

	for (int c = 0; c < census->ncolumns; c++)
		census->columns[c] = counter->samples[c].sample;
	for (int s = 0; s < counter->nsets; s++)
		census_set_count(census, counter->sets[s].columns, count_of_set(&counter->sets[s]));
}

/*
 * Each column hashes in its own way, so that equal values in two of them do not cancel.  Rows that
 * follow each other often have the same value, and are then sampled as one.
 */
static void
hash_column(Counter *counter, int c)
{
	const Key *keys = counter->keys[c];
	OpenSample *open = &counter->samples[c];

	for (int first = 0, end = 0; first < counter->n; first = end)
	{
		uint64_t hash = value_hash(keys[first]);
		int32_t own_hash = (int32_t) (mix_bits(hash + c) >> 32);

		while (end < counter->n && keys[end] == keys[first])
			counter->hashes[c][end++] = own_hash;
		if (value_is_sampled(&open->sample, hash))
			value_sample_add(open, hash, end - first, 1);
	}
}

static void
flush(Counter *counter)
{
	int npairs = count_spreads(counter->census.ncolumns, false);

	host_poll();
	for (int c = 0; c < counter->census.ncolumns; c++)
		hash_column(counter, c);
	for (int s = 0; s < counter->nsets; s++)
		count_batch(counter, &counter->sets[s]);
	counter->n = 0;
	if ((counter->nsets - npairs) * counter->census.rows > MOST_TRIPLES_COUNTED)
	{
		set_spreads(counter);
		counter->nsets = npairs;
	}
}

void
counter_add(Counter *counter, const Key *keys)
{
	for (int c = 0; c < counter->census.ncolumns; c++)
		counter->keys[c][counter->n] = keys[c];
	counter->census.rows++;
	if (++counter->n == BATCH_ROWS)
		flush(counter);
}

/* Frees the counter. */
Census
counter_finish(Counter *counter)
{
	Census census = counter->census;

	flush(counter);
	set_spreads(counter);
	census_close_samples(&census, counter->samples);
	host_free(counter->sets);
	host_free(counter);
	return census;
}
