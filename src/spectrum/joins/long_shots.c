/*
 * long_shots.c
 *		The rows that a join usually has, where its mean is owed to keys that it seldom has.
 *
 * Let one of 10,000 accounts have a million rows in a join, and the others 100 each.  An account
 * that is picked by its address then has 200 rows on average, but 100 nearly always.  So a key
 * counts with no more rows than the largest one that the join has a fair chance of having.
 */
#include "spectrum/joins/long_shots.h"

#include "spectrum/space/base.h"

/* Keys are put into classes by their rows: 1 to 2, 2 to 4, and so on. */
#define CLASSES 64

/* By segment: how many keys the join is expected to have, and the rows of each, from 1 up. */
double
rows_without_long_shots(const double *keys, const double *rows_each, int n)
{
	double class_keys[CLASSES] = {0};
	double class_rows[CLASSES] = {0};
	double all_keys = 0;
	double long_shots = 0;
	double rows = 0;
	int c = CLASSES - 1;

	for (int s = 0; s < n; s++)
	{
		int own = CLASSES - 1 - __builtin_clzll((uint64_t) CLAMP(rows_each[s], 1, 0x1p62));

		class_keys[own] += keys[s];
		class_rows[own] += keys[s] * rows_each[s];
		all_keys += keys[s];
	}
	if (!(all_keys > 0))
		return 0;

	/* If the join may well have no key at all, the chance is that given that it has one. */
	for (; c > 0 && long_shots + class_keys[c] < LONG_SHOT * MIN_OF(all_keys, 1); c--)
		long_shots += class_keys[c];
	if (long_shots > 0)
		rows = long_shots * class_rows[c] / class_keys[c];
	for (; c >= 0; c--)
		rows += class_rows[c];
	return rows;
}
