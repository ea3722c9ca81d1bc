/*
 * count_list.c
 *		Rounding counts to levels, and searching and merging count lists.
 */
#include "spectrum/combinations/count_list.h"

#include <stdlib.h>

#include "spectrum/space/key.h"

#define EXACT_LEVELS 8
#define LEVELS_PER_DOUBLING 4

/* A negative level stands for the negative of a count. */
double
level_to_rows(int level)
{
	int size = abs(level);
	int64_t rows = size;

	if (size >= EXACT_LEVELS)
		rows = (int64_t) (LEVELS_PER_DOUBLING + size % LEVELS_PER_DOUBLING)
			   << (size / LEVELS_PER_DOUBLING - 1);
	return (double) (level < 0 ? -rows : rows);
}

/* A count's place on the scale of levels, with a fraction if it lies between two. */
static double
exact_level(double rows)
{
	double size = MIN_OF(fabs(rows), (double) MAX_ROWS);
	int shift = bit_length((uint64_t) size / EXACT_LEVELS);

	return copysign(size / (double) (INT64_C(1) << shift) + shift * LEVELS_PER_DOUBLING, rows);
}

int
rows_to_level(double rows)
{
	return (int) lrint(exact_level(rows));
}

/* Right on average, so that many small changes add up where plain rounding would drop each. */
double
round_to_level_at_random(double rows, uint64_t *random)
{
	int level = (int) floor(exact_level(rows) + next_uniform(random));

	return level_to_rows(MIN_OF(level, MAX_LEVEL));
}

/* By fingerprint. */
void
count_entries_sort(CountEntry *entries, int n)
{
	Key *order = NEW_ARRAY(Key, n);
	CountEntry *unsorted = NEW_ARRAY(CountEntry, n);

	for (int i = 0; i < n; i++)
	{
		unsorted[i] = entries[i];
		order[i] = ((Key) entries[i].fingerprint << 32) | i;
	}
	keys_sort(order, n);
	for (int i = 0; i < n; i++)
		entries[i] = unsorted[(uint32_t) order[i]];
	host_free(order);
	host_free(unsorted);
}

/* Adds or subtracts sorted entries.  Those with the same fingerprint become one. */
void
count_list_merge(CountList *list, const CountEntry *more, int nmore, int sign)
{
	CountEntry *merged = NEW_ARRAY(CountEntry, (size_t) list->n + nmore);
	int n = 0;

	for (int i = 0, j = 0; i < list->n || j < nmore;)
	{
		CountEntry next;

		if (j == nmore || (i < list->n && list->entries[i].fingerprint <= more[j].fingerprint))
			next = list->entries[i++];
		else
		{
			next = more[j++];
			next.rows *= (float) sign;
		}
		if (n > 0 && merged[n - 1].fingerprint == next.fingerprint)
			merged[n - 1].rows += next.rows;
		else
			merged[n++] = next;
	}
	if (list->entries)
		host_free(list->entries);
	list->entries = merged;
	list->n = n;
}

static void
search_entries(const CountList *list, CountSearch *search)
{
	const CountEntry *entry = list->entries;

	for (int n = list->n; n > 1; n -= n / 2)
		entry += entry[n / 2].fingerprint < search->first ? n / 2 : 0;
	for (; entry < list->entries + list->n && entry->fingerprint <= search->last; entry++)
		if (entry->fingerprint >= search->first)
			count_search_add(search, entry->fingerprint, entry->rows);
}

/* Whether the combination with this hash is listed, and with how many rows.  See CountSearch. */
bool
count_list_find(const CountList *list, uint32_t hash, const float *shares, double *rows)
{
	uint32_t positions = (UINT32_C(1) << list->position_bits) - 1;
	uint32_t first = count_list_fingerprint(list, hash & ~positions);
	CountSearch search = {.first = first, .last = first + positions, .shares = shares};

	if (list->entries)
		search_entries(list, &search);
	else if (list->n > 0)
		count_list_search_packed(list, &search);
	*rows = search.rows;
	return search.found;
}
