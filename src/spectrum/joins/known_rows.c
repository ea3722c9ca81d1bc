/*
 * known_rows.c
 *		Replacing the chance that a common key passes its table's filter by whether it does.
 */
#include "spectrum/joins/known_rows.h"

/* A smaller chance than this may be an error of rounding, so no factor can correct it. */
#define LEAST_CHANCE 1e-7

/* The most by which the other keys' chances are raised, if fewer known rows pass than expected. */
#define MOST_RAISE 2

/* The row that has the same key as a point, or -1. */
static int
find_row(const KnownRows *known, const Key *point)
{
	const Key *keys = known->keys[known->key_column];
	int row = keys_count_below(keys, known->n, point[known->key_column]);

	return row < known->n && keys[row] == point[known->key_column] ? row : -1;
}

static void
set_row(KnownRows *known, int row, const Key *point)
{
	for (int c = 0; c < MAX_COLUMNS; c++)
		if (known->keys[c])
			known->keys[c][row] = point[c];
}

/* Gives the rows the values that they had before some writes, of which the latest is last. */
void
known_rows_undo(KnownRows *known, const Points *writes)
{
	for (int i = writes->n; i-- > 0;)
	{
		int row = writes->weights[i] < 0 ? find_row(known, point_keys(writes, i)) : -1;

		if (row >= 0)
			set_row(known, row, point_keys(writes, i));
	}
}

static KnownRows *
copy_rows(const KnownRows *known)
{
	KnownRows *copy = NEW_ARRAY(KnownRows, 1);

	*copy = *known;
	for (int c = 0; c < MAX_COLUMNS; c++)
		if (known->keys[c])
			copy->keys[c] =
				memcpy(NEW_ARRAY(Key, known->n), known->keys[c], known->n * sizeof(Key));
	return copy;
}

/* The rows as some writes leave them; a copy if they change any.  A deleted row stays as it was. */
const KnownRows *
known_rows_after(const KnownRows *known, const Points *writes)
{
	KnownRows *changed = NULL;

	for (int i = 0; i < writes->n; i++)
	{
		int row = writes->weights[i] > 0 ? find_row(known, point_keys(writes, i)) : -1;

		if (row < 0)
			continue;
		if (changed == NULL)
			changed = copy_rows(known);
		set_row(changed, row, point_keys(writes, i));
	}
	return changed ? changed : known;
}

/* Keeps those of "n" rows that are in a box.  Returns their number. */
static int
keep_rows_in(const KnownRows *known, const Box *box, int *rows, int n)
{
	for (uint32_t left = box->slots; left; left &= left - 1)
	{
		const Key *keys = known->keys[__builtin_ctz(left)];
		KeySet set = box->sets[__builtin_ctz(left)];
		int kept = 0;

		for (int i = 0; i < n; i++)
		{
			Key key = keys[rows[i]];

			rows[kept] = rows[i];
			kept += set.n == 1 ? (key >= set.ranges->lo) & (key <= set.ranges->hi)
							   : keyset_contains(set, key);
		}
		n = kept;
	}
	return n;
}

/* NULL if the filter is on something that was not read. */
static bool *
test_rows(const KnownRows *known, const Region *filter)
{
	bool *passes;
	int *rows;

	for (uint32_t left = region_slots(filter); left; left &= left - 1)
		if (__builtin_ctz(left) >= MAX_COLUMNS || known->keys[__builtin_ctz(left)] == NULL)
			return NULL;
	passes = NEW_ZEROED(bool, known->n);
	rows = NEW_ARRAY(int, known->n);
	for (const Box *box = filter->boxes; box < filter->boxes + filter->n; box++)
	{
		for (int i = 0; i < known->n; i++)
			rows[i] = i;
		for (int i = keep_rows_in(known, box, rows, known->n); i-- > 0;)
			passes[rows[i]] = true;
	}
	host_free(rows);
	return passes;
}

/*
 * By segment, the factor by which the blocks are off; or NULL if the rows do not tell.  "passing"
 * rows of the table pass the filter, and by the blocks each key has the share "per_key" of them.
 */
double *
known_rows_corrections(const KnownRows *known, const Region *filter, double passing,
					   const double *per_key, const double *distinct, int nsegments)
{
	bool *passes = test_rows(known, filter);
	double *factors;
	double expected = 0;
	double found = 0;
	double others = 1;

	if (passes == NULL)
		return NULL;
	for (int i = 0; i < known->n; i++)
	{
		expected += per_key[known->segments[i]] * distinct[known->segments[i]] * passing;
		found += passes[i];
	}
	if (passing > expected)
		others = CLAMP((passing - found) / (passing - expected), 0, MOST_RAISE);
	factors = NEW_ARRAY(double, nsegments);
	for (int s = 0; s < nsegments; s++)
		factors[s] = others;
	for (int i = 0; i < known->n; i++)
	{
		int s = known->segments[i];

		factors[s] = passes[i] ? 1 / MAX_OF(per_key[s] * distinct[s] * passing, LEAST_CHANCE) : 0;
	}
	host_free(passes);
	return factors;
}
