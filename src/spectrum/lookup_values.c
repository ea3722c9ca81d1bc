/*
 * lookup_values.c
 *		Going through the combinations of values that a look-up names.
 */
#include "spectrum/lookup_values.h"

/* IN (4, 5, 6) arrives as a range, so a range of this many integers counts as single values. */
#define MAX_RUN 16

/* How many single values a key set names, or 0 if it has a range. */
int
count_named_values(KeyKind kind, KeySet set)
{
	uint64_t longest_run = kind == KEYS_REAL ? 1 : MAX_RUN;
	int n = 0;

	for (const KeyRange *range = set.ranges; range < set.ranges + set.n; range++)
	{
		uint64_t others = (uint64_t) range->hi - (uint64_t) range->lo;

		if (others >= longest_run)
			return 0;
		n += (int) others + 1;
	}
	return n;
}

static Key
nth_value(KeySet set, int nvalues, int n)
{
	const KeyRange *range = set.ranges;

	if (nvalues == set.n)
		return range[n].lo;
	for (; n > range->hi - range->lo; range++)
		n -= (int) (range->hi - range->lo) + 1;
	return range->lo + n;
}

/* The box must name single values in all of the set's columns. */
Lookup
lookup_start(const Spectrum *spectrum, const ColumnSet *set, const Box *box)
{
	Lookup lookup = {.spectrum = spectrum, .set = set, .box = box, .count = 1};

	for (uint32_t left = set->columns; left; left &= left - 1)
	{
		int c = __builtin_ctz(left);

		lookup.nvalues[c] = count_named_values(spectrum->axes[c].kind, box->sets[c]);
		lookup.longest = MAX_OF(lookup.longest, lookup.nvalues[c]);
		lookup.count *= lookup.nvalues[c];
	}
	return lookup;
}

/* Sets the keys of the next combination.  Returns false if there is none. */
bool
lookup_next(Lookup *lookup, Key *keys)
{
	int number = lookup->tried;

	if (number >= MIN_OF(lookup->count, MAX_COMBINATIONS))
		return false;
	for (uint32_t left = lookup->set->columns; left; left &= left - 1)
	{
		int c = __builtin_ctz(left);
		int nvalues = lookup->nvalues[c];
		int n = lookup->count > MAX_COMBINATIONS ? next_below(&lookup->random, nvalues)
												 : number % nvalues;

		keys[c] = nth_value(lookup->box->sets[c], nvalues, n);
		number /= nvalues;
	}
	lookup->tried++;
	return true;
}
