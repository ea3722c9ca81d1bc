/*
 * preimage.h
 *		From the keys that a function gives to the keys that it is given.
 *
 * The preimage of a set is all the arguments whose result is in the set.  For "price + 5", that of
 * [20, 30] is [15, 25].  All functions here take infinities, NaN and NULL to themselves.
 */
#ifndef DCTSEL_PREIMAGE_H
#define DCTSEL_PREIMAGE_H

#include "server/compat.h"

#include "spectrum/space/keyset.h"

/* The arguments whose result is at least a finite bound.  "context" is the caller's own. */
typedef KeySet (*KeysReaching)(const void *context, Key bound);

/* The result for a finite argument.  A greater argument must never give a lesser result. */
typedef Key (*KeyFunction)(const void *context, Key argument);

static inline KeySet
keys_from(Key first)
{
	return keyset_range(first, KEY_NULL);
}

/* Collects ranges, in any order, for keyset_from_ranges().  It starts zeroed. */
typedef struct RangeList
{
	int n;
	int room;
	KeyRange *ranges;
} RangeList;

extern void range_list_add(RangeList *list, KeySet set);
extern KeySet preimage(KeySet set, KeysReaching reaching, const void *context);
extern KeySet preimage_by_search(KeySet set, KeyFunction function, const void *context);
extern KeySet keys_before_adding(int64 amount, KeySet set);
extern Key next_multiple(Key key, int64 step, Key origin);

#endif
