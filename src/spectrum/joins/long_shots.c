/*
 * long_shots.c
 *		The rows that a join usually has, where its mean is owed to keys that it seldom has.
 *
 * Let one of 10,000 accounts have a million rows in a join, and the others 100 each.  An account
 * that is picked by its address then has 200 rows on average, but 100 nearly always.  So a key
 * counts with no more rows than the largest one that the join has a fair chance of having.
 */
#include "spectrum/joins/long_shots.h"

/* The largest keys are long shots as long as the chance that the join has any is below this. */
#define LONG_SHOT 0.25

/* Keys are put into classes by their rows: 1 to 2, 2 to 4, and so on. */
#define CLASSES 64

/* By segment: how many keys the join is expected to have, and the rows of each, from 1 up. */
static double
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

/* It takes a table that has few of its keys, and two that have several rows for a key. */
static bool
may_have_long_shots(const JoinKey *key, TableSet tables)
{
	bool picks = false;
	int repeating = 0;

	FOR_EACH_END(end, key, tables)
	{
		picks |= end->table->rows < LONG_SHOT * end->total_distinct;
		repeating += end->total_distinct < NEARLY_UNIQUE * end->total_rows;
	}
	return picks && repeating > 1;
}

/*
 * The share of a link's mean rows that it usually has.  A table with half a row for each key has
 * one row for half of them.  The result is no lower than evenly spread keys would make it.
 */
double
share_without_long_shots(const JoinKey *key, TableSet tables)
{
	int n = key->segments->n;
	double *keys;
	double *rows_each;
	double even;
	double usual;
	double mean;

	if (!may_have_long_shots(key, tables))
		return 1;
	keys = key_shared_values(key, tables);
	rows_each = NEW_ARRAY(double, n);
	even = key_even_selectivity(key, tables);
	for (int s = 0; s < n; s++)
		rows_each[s] = 1;
	FOR_EACH_END(end, key, tables)
	{
		const double *per_key = end_own_per_key(end);
		double rows = end->table->rows;

		even *= rows;
		for (int s = 0; s < n; s++)
		{
			keys[s] *= MIN_OF(per_key[s] * rows, 1);
			rows_each[s] *= MAX_OF(per_key[s] * rows, 1);
		}
	}
	usual = fmax(rows_without_long_shots(keys, rows_each, n), even);
	multiply(keys, rows_each, n);
	mean = sum_of(keys, n);
	host_free(rows_each);
	host_free(keys);
	return usual < mean ? usual / mean : 1;
}
