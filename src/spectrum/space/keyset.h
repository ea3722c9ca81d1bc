/*
 * keyset.h
 *		Sets of keys: what a predicate allows in one column.
 *
 * A set is a sorted list of closed ranges that do not touch.  Sets are never changed once made,
 * so they may share their ranges.
 */
#ifndef DCTSEL_KEYSET_H
#define DCTSEL_KEYSET_H

#include "spectrum/space/key.h"

typedef struct KeyRange
{
	Key lo;
	Key hi;
} KeyRange;

typedef struct KeySet
{
	int n;
	const KeyRange *ranges;
} KeySet;

extern const KeySet keyset_empty;
extern const KeySet keyset_all;
extern const KeySet keyset_null;
extern const KeySet keyset_not_null;
extern const KeySet keyset_finite;

/* From the least key to the greatest; all keys for an empty set. */
static inline KeyRange
keyset_hull(KeySet set)
{
	return set.n > 0 ? (KeyRange){set.ranges[0].lo, set.ranges[set.n - 1].hi}
					 : keyset_all.ranges[0];
}

static inline bool
keyset_is_single_values(KeySet set)
{
	for (int i = 0; i < set.n; i++)
		if (set.ranges[i].lo != set.ranges[i].hi)
			return false;
	return true;
}

extern KeySet keyset_range(Key lo, Key hi);
extern KeySet keyset_from_ranges(KeyRange *ranges, int n);
extern KeySet keyset_intersect(KeySet a, KeySet b);
extern KeySet keyset_union(KeySet a, KeySet b);
extern KeySet keyset_complement(KeySet set);
extern KeySet keyset_subtract(KeySet a, KeySet b);
extern KeySet keyset_shift(KeySet set, KeyKind kind, Key by);
extern KeySet keyset_negate(KeySet set);
extern bool keyset_equal(KeySet a, KeySet b);
extern bool keyset_contains(KeySet set, Key key);

#endif
