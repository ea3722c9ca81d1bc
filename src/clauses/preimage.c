/*
 * preimage.c
 *		From the keys that a function gives to the keys that it is given.
 */
#include "clauses/preimage.h"

typedef struct Search
{
	KeyFunction function;
	const void *context;
} Search;

void
range_list_add(RangeList *list, KeySet set)
{
	if (list->n + set.n > list->room)
	{
		list->room = 2 * (list->n + set.n);
		list->ranges = list->ranges ? repalloc(list->ranges, list->room * sizeof(KeyRange))
									: palloc(list->room * sizeof(KeyRange));
	}
	for (int i = 0; i < set.n; i++)
		list->ranges[list->n++] = set.ranges[i];
}

/* The function need not keep the order: local time, for one, goes back an hour each autumn. */
KeySet
preimage(KeySet set, KeysReaching reaching, const void *context)
{
	KeySet finite = keyset_intersect(set, keyset_finite);
	RangeList list = {0};

	range_list_add(&list, keyset_subtract(set, keyset_finite));
	for (const KeyRange *range = finite.ranges; range < finite.ranges + finite.n; range++)
	{
		KeySet keys = keyset_finite;

		CHECK_FOR_INTERRUPTS();
		if (range->lo > KEY_NEG_INF + 1)
			keys = keyset_intersect(keys, reaching(context, range->lo));
		if (range->hi < KEY_POS_INF - 1)
			keys = keyset_subtract(keys, reaching(context, range->hi + 1));
		range_list_add(&list, keys);
	}
	return keyset_from_ranges(list.ranges, list.n);
}

static KeySet
reaching_by_search(const void *context, Key bound)
{
	const Search *search = context;
	Key lo = KEY_NEG_INF + 1;
	Key hi = KEY_POS_INF;

	while (lo < hi)
	{
		Key middle = lo + (Key) (((uint64) hi - (uint64) lo) / 2);

		if (search->function(search->context, middle) >= bound)
			hi = middle;
		else
			lo = middle + 1;
	}
	return keys_from(lo);
}

/* Finds each bound by binary search, and so is right however the function rounds. */
KeySet
preimage_by_search(KeySet set, KeyFunction function, const void *context)
{
	return preimage(set, reaching_by_search, &(Search){function, context});
}

static KeySet
reaching_by_adding(const void *amount, Key bound)
{
	return keys_from(key_shift(KEYS_INTEGER, bound, key_negate(*(const int64 *) amount)));
}

/* For integers, days and microseconds. */
KeySet
keys_before_adding(int64 amount, KeySet set)
{
	return amount == 0 ? set : preimage(set, reaching_by_adding, &amount);
}

/* The least key that is a whole number of steps from the origin, and not below the given one. */
Key
next_multiple(Key key, int64 step, Key origin)
{
	int64 beyond = (key % step - origin % step) % step;

	return key_shift(KEYS_INTEGER, key, beyond > 0 ? step - beyond : -beyond);
}
