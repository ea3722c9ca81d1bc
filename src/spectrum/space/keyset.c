/*
 * keyset.c
 *		The algebra of key sets.
 */
#include "spectrum/space/keyset.h"

#include <stdlib.h>

const KeySet keyset_empty = {0, NULL};
const KeySet keyset_all = {1, &(const KeyRange){KEY_NEG_INF, KEY_NULL}};
const KeySet keyset_null = {1, &(const KeyRange){KEY_NULL, KEY_NULL}};
const KeySet keyset_not_null = {1, &(const KeyRange){KEY_NEG_INF, KEY_NAN}};
const KeySet keyset_finite = {1, &(const KeyRange){KEY_NEG_INF + 1, KEY_POS_INF - 1}};

/* Empty if lo > hi. */
KeySet
keyset_range(Key lo, Key hi)
{
	KeyRange *range;

	if (lo > hi)
		return keyset_empty;
	range = NEW_ARRAY(KeyRange, 1);
	*range = (KeyRange){lo, hi};
	return (KeySet){1, range};
}

static int
compare_ranges(const void *a, const void *b)
{
	Key x = ((const KeyRange *) a)->lo;
	Key y = ((const KeyRange *) b)->lo;

	return (x > y) - (x < y);
}

/* Takes over an array of ranges in any order, which may overlap or be empty. */
KeySet
keyset_from_ranges(KeyRange *ranges, int n)
{
	int kept = 0;

	if (n > 1)
		qsort(ranges, n, sizeof(KeyRange), compare_ranges);
	for (int i = 0; i < n; i++)
	{
		if (ranges[i].lo > ranges[i].hi)
			continue;
		if (kept > 0 &&
			(ranges[kept - 1].hi == KEY_NULL || ranges[i].lo <= ranges[kept - 1].hi + 1))
			ranges[kept - 1].hi = MAX_OF(ranges[kept - 1].hi, ranges[i].hi);
		else
			ranges[kept++] = ranges[i];
	}
	return (KeySet){kept, ranges};
}

KeySet
keyset_intersect(KeySet a, KeySet b)
{
	KeyRange *ranges = NEW_ARRAY(KeyRange, a.n + b.n);
	int n = 0;

	for (int i = 0, j = 0; i < a.n && j < b.n;)
	{
		Key lo = MAX_OF(a.ranges[i].lo, b.ranges[j].lo);
		Key hi = MIN_OF(a.ranges[i].hi, b.ranges[j].hi);

		if (lo <= hi)
			ranges[n++] = (KeyRange){lo, hi};
		if (a.ranges[i].hi < b.ranges[j].hi)
			i++;
		else
			j++;
	}
	return (KeySet){n, ranges};
}

KeySet
keyset_complement(KeySet set)
{
	KeyRange *ranges = NEW_ARRAY(KeyRange, set.n + 1);
	Key next = KEY_NEG_INF;
	int n = 0;

	for (int i = 0; i < set.n; i++)
	{
		if (set.ranges[i].lo > next)
			ranges[n++] = (KeyRange){next, set.ranges[i].lo - 1};
		if (set.ranges[i].hi == KEY_NULL)
			return (KeySet){n, ranges};
		next = set.ranges[i].hi + 1;
	}
	ranges[n++] = (KeyRange){next, KEY_NULL};
	return (KeySet){n, ranges};
}

KeySet
keyset_subtract(KeySet a, KeySet b)
{
	return keyset_intersect(a, keyset_complement(b));
}

KeySet
keyset_union(KeySet a, KeySet b)
{
	return keyset_complement(keyset_subtract(keyset_complement(a), b));
}

/* Adds "by" to each finite bound. */
KeySet
keyset_shift(KeySet set, KeyKind kind, Key by)
{
	KeyRange *ranges = NEW_ARRAY(KeyRange, set.n);

	for (int i = 0; i < set.n; i++)
		ranges[i] = (KeyRange){key_shift(kind, set.ranges[i].lo, by),
							   key_shift(kind, set.ranges[i].hi, by)};
	return keyset_from_ranges(ranges, set.n);
}

/* Turns a set of differences b - a into that of a - b.  NaN, which no difference is, is dropped. */
KeySet
keyset_negate(KeySet set)
{
	KeyRange *ranges = NEW_ARRAY(KeyRange, set.n + 1);
	int n = 0;

	for (int i = 0; i < set.n && set.ranges[i].lo <= KEY_POS_INF; i++)
		ranges[n++] = (KeyRange){key_negate(MIN_OF(set.ranges[i].hi, KEY_POS_INF)),
								 key_negate(set.ranges[i].lo)};
	if (keyset_contains(set, KEY_NULL))
		ranges[n++] = keyset_null.ranges[0];
	return keyset_from_ranges(ranges, n);
}

bool
keyset_equal(KeySet a, KeySet b)
{
	return a.n == b.n && (a.n == 0 || memcmp(a.ranges, b.ranges, a.n * sizeof(KeyRange)) == 0);
}

bool
keyset_contains(KeySet set, Key key)
{
	int lo = 0;
	int hi = set.n;

	while (lo < hi)
	{
		int middle = (lo + hi) / 2;

		if (set.ranges[middle].hi < key)
			lo = middle + 1;
		else
			hi = middle;
	}
	return lo < set.n && set.ranges[lo].lo <= key;
}
