/*
 * probes.c
 *		Counting the sample rows that agree with each probe, for many sets of columns.
 *
 * A pass over the sample for each set would take too long.  So the rows that share a probe's value
 * in one column, its anchor, are compared with the probe once, and are counted by the columns in
 * which they agree.  Those counts then serve every set that has the anchor in it.
 */
#include "spectrum/combinations/probes.h"

#include "spectrum/space/bits.h"

/* Rows to compare for a probe and anchor: first a few, and more if those have few matches. */
#define FEW_ROWS 256
#define MANY_ROWS 4096
#define ENOUGH_MATCHES 6

#define VALUE_SLOTS 4096
#define SAME_PAGE (UINT32_C(1) << MAX_COLUMNS)

/* In each column, the number from 1 of the first probe that has the row's value, or 0. */
typedef struct Tags
{
	uint8_t of_column[MAX_COLUMNS];
} Tags;

typedef struct Agreement
{
	uint32_t columns; /* and SAME_PAGE */
	float rows;
} Agreement;

typedef struct Agreements
{
	int n;
	int compared;	  /* rows */
	float step;		  /* rows for each that was compared */
	Agreement *items; /* NULL until they are needed */
} Agreements;

/* The rows that have a probe's value in one column, sorted by their tag. */
typedef struct Postings
{
	int starts[NPROBES + 2];
	int *rows;
} Postings;

struct Probes
{
	const Sample *sample;
	int rows[NPROBES];
	Tags *tags;
	Postings postings[MAX_COLUMNS];
	Agreements agreements[NPROBES][MAX_COLUMNS];
	uint16_t *counts; /* scratch: one for each value of Agreement.columns, all zero */
};

Key
probe_key(const Probes *probes, int probe, int column)
{
	return probes->sample->columns[column][probes->rows[probe]];
}

/* In a small hash table of tags, the slot that has a key's tag or would get it. */
static inline uint8_t *
tag_slot(uint8_t *table, const Key *tagged_keys, Key key)
{
	size_t at = mix_bits((uint64_t) key) % VALUE_SLOTS;

	while (table[at] && tagged_keys[table[at]] != key)
		at = (at + 1) % VALUE_SLOTS;
	return &table[at];
}

static void
tag_column(Probes *probes, int column)
{
	const Sample *sample = probes->sample;
	Postings *postings = &probes->postings[column];
	uint8_t table[VALUE_SLOTS] = {0};
	Key tagged_keys[NPROBES + 1];
	int next[NPROBES + 1] = {0};

	for (int tag = NPROBES; tag > 0; tag--)
	{
		tagged_keys[tag] = probe_key(probes, tag - 1, column);
		*tag_slot(table, tagged_keys, tagged_keys[tag]) = (uint8_t) tag;
	}
	for (int r = 0; r < sample->n; r++)
	{
		uint8_t tag = *tag_slot(table, tagged_keys, sample->columns[column][r]);

		probes->tags[r].of_column[column] = tag;
		next[tag]++;
	}
	for (int tag = 1; tag <= NPROBES; tag++)
	{
		postings->starts[tag + 1] = postings->starts[tag] + next[tag];
		next[tag] = postings->starts[tag];
	}
	postings->rows = NEW_ARRAY(int, postings->starts[NPROBES + 1]);
	for (int r = 0; r < sample->n; r++)
		if (probes->tags[r].of_column[column])
			postings->rows[next[probes->tags[r].of_column[column]]++] = r;
}

/* The sample must have rows.  Only the given columns can be asked about. */
Probes *
probes_new(const Sample *sample, uint32_t columns)
{
	Probes *probes = NEW_ZEROED(Probes, 1);
	uint64_t random = 2;

	probes->sample = sample;
	probes->tags = NEW_ZEROED(Tags, sample->n);
	probes->counts = NEW_ZEROED(uint16_t, 2 * SAME_PAGE);
	for (int p = 0; p < NPROBES; p++)
		probes->rows[p] = next_below(&random, sample->n);
	for (; columns; columns &= columns - 1)
	{
		host_poll();
		tag_column(probes, __builtin_ctz(columns));
	}
	return probes;
}

void
probes_free(Probes *probes)
{
	for (int c = 0; c < MAX_COLUMNS; c++)
	{
		if (probes->postings[c].rows)
			host_free(probes->postings[c].rows);
		for (int p = 0; p < NPROBES; p++)
			if (probes->agreements[p][c].items)
				host_free(probes->agreements[p][c].items);
	}
	host_free(probes->tags);
	host_free(probes->counts);
	host_free(probes);
}

/* A bit for each of eight bytes, set if the byte is the same in both. */
static inline uint32_t
equal_bytes(const uint8_t *a, const uint8_t *b)
{
	const uint64_t low_bits = UINT64_C(0x7f7f7f7f7f7f7f7f);
	uint64_t differ = load_little_endian(a) ^ load_little_endian(b);
	uint64_t top_bit_if_equal = ~(((differ & low_bits) + low_bits) | differ | low_bits);

	/* The multiplication gathers the eight top bits in the highest byte. */
	return (uint32_t) ((top_bit_if_equal * UINT64_C(0x0002040810204081)) >> 56);
}

static inline uint32_t
compare_rows(const Probes *probes, int row, int other)
{
	const uint8_t *a = probes->tags[row].of_column;
	const uint8_t *b = probes->tags[other].of_column;
	const uint32_t *pages = probes->sample->pages;

	return equal_bytes(a, b) | equal_bytes(a + 8, b + 8) << 8 |
		   (pages && pages[row] == pages[other] ? SAME_PAGE : 0);
}

/* The rows with a probe's value in a column, and how many they are. */
static int
rows_with_value(const Probes *probes, int probe, int column, const int **rows)
{
	const Postings *postings = &probes->postings[column];
	int tag = probes->tags[probes->rows[probe]].of_column[column];

	*rows = postings->rows + postings->starts[tag];
	return postings->starts[tag + 1] - postings->starts[tag];
}

static Agreements
count_agreements(Probes *probes, int probe, int anchor, int most)
{
	const int *rows;
	int nrows = rows_with_value(probes, probe, anchor, &rows);
	int ncompared = MIN_OF(nrows, most);
	double step = (double) nrows / ncompared;
	uint64_t random = probe;
	uint32_t found[MANY_ROWS];
	Agreements agreements = {.compared = ncompared, .step = (float) step};

	for (int i = 0; i < ncompared; i++)
	{
		int at = ncompared < nrows ? (int) ((i + next_uniform(&random)) * step) : i;
		int row = rows[MIN_OF(at, nrows - 1)];
		uint32_t columns = compare_rows(probes, probes->rows[probe], row);

		if (row != probes->rows[probe] && probes->counts[columns]++ == 0)
			found[agreements.n++] = columns;
	}
	agreements.items = NEW_ARRAY(Agreement, agreements.n);
	for (int i = 0; i < agreements.n; i++)
	{
		agreements.items[i] = (Agreement){found[i], (float) (probes->counts[found[i]] * step)};
		probes->counts[found[i]] = 0;
	}
	return agreements;
}

/* The column in which the probe's value is rarest. */
static int
choose_anchor(const Probes *probes, int probe, uint32_t columns)
{
	int anchor = 0;
	int fewest = INT32_MAX;

	for (; columns; columns &= columns - 1)
	{
		const int *rows;
		int nrows = rows_with_value(probes, probe, __builtin_ctz(columns), &rows);

		anchor = nrows < fewest ? __builtin_ctz(columns) : anchor;
		fewest = MIN_OF(fewest, nrows);
	}
	return anchor;
}

static Matches
sum_agreements(const Agreements *agreements, uint32_t columns)
{
	Matches matches = {0};

	for (const Agreement *item = agreements->items; item < agreements->items + agreements->n;
		 item++)
	{
		float rows = (item->columns & columns) == columns ? item->rows : 0;

		matches.same_page += item->columns & SAME_PAGE ? rows : 0;
		matches.elsewhere += item->columns & SAME_PAGE ? 0 : rows;
	}
	return matches;
}

Matches
probe_matches(Probes *probes, int probe, uint32_t columns)
{
	int anchor = choose_anchor(probes, probe, columns);
	Agreements *agreements = &probes->agreements[probe][anchor];
	Matches matches;

	if (agreements->items == NULL)
		*agreements = count_agreements(probes, probe, anchor, FEW_ROWS);
	matches = sum_agreements(agreements, columns);
	if (agreements->step == 1 || agreements->compared == MANY_ROWS ||
		matches.elsewhere >= ENOUGH_MATCHES * agreements->step)
		return matches;
	host_free(agreements->items);
	*agreements = count_agreements(probes, probe, anchor, MANY_ROWS);
	return sum_agreements(agreements, columns);
}

/*
 * The table's rows of something that a sample has "count" times.  Entry i of "frequencies", up to
 * SURE_COUNT, tells how many such things the sample has i times.
 *
 * A low count says little by itself.  If nothing is seen twice, what is seen once is unique; if
 * most things are seen five times, it is as common as they.  This is the estimate of Good and
 * Turing, drawn toward plain scaling where the frequencies are too few to go by.
 */
double
scale_count(int count, const int *frequencies, double unit)
{
	double trust = 2.0 * (count + 1); /* in plain scaling, as a number of things */
	double expected = count;		  /* in a second sample */

	if (count < SURE_COUNT)
		expected =
			((count + 1.0) * frequencies[count + 1] + trust * count) / (frequencies[count] + trust);
	return count + expected * (unit - 1);
}

/*
 * The table's rows for each of some probes.  A match on the probe's own page stands for fewer rows
 * than one elsewhere, since that page was sure to be read.
 */
void
matches_to_rows(const Sample *sample, const Matches *matches, int n, float *rows)
{
	double unit = sample_unit(sample);
	int frequencies[SURE_COUNT + 2] = {0};

	for (int p = 0; p < n; p++)
		frequencies[(int) MIN_OF(matches[p].elsewhere, SURE_COUNT + 1)]++;
	for (int p = 0; p < n; p++)
		rows[p] = (float) (1 + matches[p].same_page * MAX_OF(unit * sample->page_share, 1) +
						   scale_count((int) matches[p].elsewhere, frequencies, unit));
}
