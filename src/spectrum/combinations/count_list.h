/*
 * count_list.h
 *		Count lists: how many rows have each of some combinations of values, in two bytes each.
 *
 * A list does not hold the values.  It holds a fingerprint of each combination: a hash, reduced to
 * a number below the list's "universe".  With a universe 128 times the number of entries, a
 * combination that is not listed is taken for one that is once in 128 times.
 *
 * A list may also keep a "position" in the low bits of each fingerprint: in which 64th of another
 * column's axis the rows lie.  A combination then has an entry for each position that it is seen
 * in.
 *
 * Counts are rounded to levels, as a float with three significant bits would be: 0 to 8, then 10,
 * 12, 14, 16, 20 and so on.
 */
#ifndef DCTSEL_COUNT_LIST_H
#define DCTSEL_COUNT_LIST_H

#include "spectrum/space/bits.h"

#define MAX_LIST_ENTRIES (1 << 22)
#define MAX_UNIVERSE (1 << 30)
#define POSITION_BITS 6
#define NPOSITIONS (1 << POSITION_BITS)
#define MAX_LEVEL 196 /* stands for MAX_ROWS */

typedef struct CountEntry
{
	uint32_t fingerprint;
	float rows; /* may be negative in the difference of two spectra */
} CountEntry;

/* Entries that are still in their stored form.  The bytes belong to whoever asked for decoding. */
typedef struct PackedEntries
{
	BitReader reader; /* at the table of where each bucket ends */
	size_t bits;	  /* of all entries */
	int usual_level;
	int step_order;
	int level_order;
} PackedEntries;

typedef struct CountList
{
	uint32_t universe; /* 0 if there is no list at all */
	int position_bits; /* 0 or POSITION_BITS */
	int n;
	CountEntry *entries; /* by ascending fingerprint; NULL while they are packed */
	PackedEntries packed;
} CountList;

/* Of a 32-bit hash.  If the list keeps positions, the hash's low bits are one, and are kept. */
static inline uint32_t
count_list_fingerprint(const CountList *list, uint32_t hash)
{
	int bits = list->position_bits;
	uint32_t position = hash & ((UINT32_C(1) << bits) - 1);

	return (uint32_t) (((uint64_t) (hash - position) * (list->universe >> bits)) >> 32) << bits |
		   position;
}

/* Adds up the entries of one combination, each times the share that is wanted of its position. */
typedef struct CountSearch
{
	uint32_t first; /* fingerprints */
	uint32_t last;
	const float *shares; /* NULL for all of each */
	bool found;
	double rows;
} CountSearch;

static inline void
count_search_add(CountSearch *search, uint32_t fingerprint, double rows)
{
	search->found = true;
	search->rows += rows * (search->shares ? search->shares[fingerprint - search->first] : 1);
}

/* count_list.c */
extern double level_to_rows(int level);
extern int rows_to_level(double rows);
extern double round_to_level_at_random(double rows, uint64_t *random);
extern void count_entries_sort(CountEntry *entries, int n);
extern void count_list_merge(CountList *list, const CountEntry *more, int nmore, int sign);
extern bool count_list_find(const CountList *list, uint32_t hash, const float *shares,
							double *rows);

/* count_list_codec.c */
extern void count_list_write(BitWriter *writer, const CountList *list);
extern void count_list_read(BitReader *reader, CountList *list);
extern bool count_list_unpack(CountList *list);
extern void count_list_search_packed(const CountList *list, CountSearch *search);
extern size_t count_list_stored_size(const CountList *list);

#endif
