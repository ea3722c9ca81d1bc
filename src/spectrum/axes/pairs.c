/*
 * pairs.c
 *		Detecting start and end pairs in a sample, and measuring them.
 */
#include "spectrum/axes/pairs.h"

#include "spectrum/space/priority_queue.h"

#define PROBE_ROWS 1000
#define MIN_PROBE_ROWS 20
#define THIN_RATIO 0.125	/* of the lengths' spread to the starts' */
#define ORDERED_SHARE 0.95	/* of rows that must not end before they start */
#define DEPTH_PROBE_RATIO 8 /* see may_be_shallow() */

typedef struct Quartiles
{
	double low;
	double high;
} Quartiles;

static Quartiles
quartiles(KeyKind kind, Key *keys, int n)
{
	keys_sort(keys, n);
	return (Quartiles){key_to_double(kind, keys[n / 4]), key_to_double(kind, keys[n - 1 - n / 4])};
}

/*
 * Judges two columns, and turns the link so that it runs from start to end.  Returns the spread of
 * the lengths over that of the starts, or -1 if they are no pair.  They are one if they are thin,
 * or if their values interleave and yet one nearly always comes first.
 */
static double
judge(const Sample *sample, Link *link)
{
	KeyKind kind = sample->kinds[link->start];
	Key starts[PROBE_ROWS];
	Key ends[PROBE_ROWS];
	Key lengths[PROBE_ROWS];
	Quartiles start;
	Quartiles end;
	Quartiles length;
	uint64_t random = 1;
	int n = 0;
	int before = 0;
	int after = 0;
	double ratio;

	for (int tries = 0; tries < MIN_OF(sample->n, 8 * PROBE_ROWS) && n < PROBE_ROWS; tries++)
	{
		int r = next_below(&random, sample->n);

		starts[n] = sample->columns[link->start][r];
		ends[n] = sample->columns[link->end][r];
		lengths[n] = key_difference(kind, starts[n], ends[n]);
		if (!key_is_finite(starts[n]) || !key_is_finite(ends[n]))
			continue;
		before += lengths[n] < 0;
		after += lengths[n++] > 0;
	}
	if (n < MIN_PROBE_ROWS)
		return -1;
	start = quartiles(kind, starts, n);
	end = quartiles(kind, ends, n);
	length = quartiles(kind, lengths, n);
	if (before > after)
		*link = (Link){link->end, link->start};
	if (!(start.high > end.low && end.high > start.low))
		return -1;
	ratio = (length.high - length.low) / MAX_OF(start.high - start.low, end.high - end.low);
	return ratio <= THIN_RATIO || n - MIN_OF(before, after) >= ORDERED_SHARE * n ? ratio : -1;
}

static bool
has_pair(const Pair *pairs, int npairs, Link link)
{
	for (int p = 0; p < npairs; p++)
		if ((SLOT_BIT(pairs[p].link.start) | SLOT_BIT(pairs[p].link.end)) ==
			(SLOT_BIT(link.start) | SLOT_BIT(link.end)))
			return true;
	return false;
}

/* The declared pairs, and then the thinnest that can be found.  Returns how many. */
int
pairs_find(const Sample *sample, const Link *declared, int ndeclared, Pair *pairs)
{
	Pair found[MAX_COLUMNS * MAX_COLUMNS / 2];
	Queue queue = queue_new(MAX_COLUMNS * MAX_COLUMNS / 2);
	int npairs = 0;

	for (int p = 0; p < ndeclared; p++)
		if (!has_pair(pairs, npairs, declared[p]))
			pairs[npairs++] = (Pair){.link = declared[p], .thin = true};
	for (int a = 0; a < sample->ncolumns; a++)
		for (int b = a + 1; b < sample->ncolumns; b++)
		{
			Link link = {a, b};
			double ratio;

			if (sample->families[a] == 0 || sample->families[a] != sample->families[b] ||
				has_pair(pairs, npairs, link) || !((ratio = judge(sample, &link)) >= 0))
				continue;
			found[queue.n] = (Pair){.link = link, .thin = ratio <= THIN_RATIO};
			queue_push(&queue, -ratio, queue.n);
		}
	while (queue.n > 0 && npairs < MAX_PAIRS)
		pairs[npairs++] = found[queue_pop(&queue)];
	return npairs;
}

/*
 * The deepest overlap among the rows' intervals, ends included.  Of every "step" rows, one at
 * random is looked at.
 */
static int
deepest_overlap(const Sample *sample, Link link, int step)
{
	int nrows = sample->n / step;
	uint64_t random = 1;
	Key *starts = NEW_ARRAY(Key, nrows);
	Key *ends = NEW_ARRAY(Key, nrows);
	int n = 0;
	int deepest = 0;

	for (int i = 0; i < nrows; i++)
	{
		int r = i * step + next_below(&random, step);

		starts[n] = sample->columns[link.start][r];
		ends[n] = sample->columns[link.end][r];
		n += key_is_finite(starts[n]) && key_is_finite(ends[n]) && starts[n] <= ends[n];
	}
	keys_sort(starts, n);
	keys_sort(ends, n);
	for (int opened = 0, closed = 0; opened < n; opened++)
	{
		while (ends[closed] < starts[opened])
			closed++;
		deepest = MAX_OF(deepest, opened + 1 - closed);
	}
	host_free(starts);
	host_free(ends);
	return deepest;
}

/* A cap matters only if it is low, which part of the sample can rule out at less cost. */
static bool
may_be_shallow(const Sample *sample, Link link)
{
	return deepest_overlap(sample, link, DEPTH_PROBE_RATIO) <= DEPTH_PROBE_RATIO;
}

/* Appends each pair's lengths to the sample, and finds its depth. */
void
pairs_add_lengths(Sample *sample, Pair *pairs, int npairs)
{
	for (int p = 0; p < npairs; p++)
	{
		Link link = pairs[p].link;
		KeyKind kind = sample->kinds[link.start];
		Key *lengths = NEW_ARRAY(Key, sample->n);

		for (int r = 0; r < sample->n; r++)
			lengths[r] =
				key_difference(kind, sample->columns[link.start][r], sample->columns[link.end][r]);
		sample->kinds[sample->ncolumns + p] = kind;
		sample->columns[sample->ncolumns + p] = lengths;

		/* A sample in which no two intervals meet is taken to come from a disjoint table. */
		pairs[p].depth = MAX_ROWS;
		if (pairs[p].thin && may_be_shallow(sample, link))
		{
			int others = deepest_overlap(sample, link, 1) - 1;

			pairs[p].depth = 1 + (int64_t) (MAX_OF(others, 0) * sample_unit(sample));
		}
	}
}
