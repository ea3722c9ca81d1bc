/*
 * knots.c
 *		Choosing which of a column's values become knots.
 *
 * A category keeps its most frequent values.  An ordered column keeps those that are far more
 * frequent than the average, evenly spaced ranks, and ever closer ranks toward both ends, where
 * counts are small and relative errors large.  The rest go where an even spread between two knots
 * is most wrong.
 */
#include "spectrum/axes/knots.h"

#include "spectrum/space/priority_queue.h"

/* Shares of an ordered column's knots. */
#define FREQUENT_SHARE 0.4 /* at most */
#define EVEN_SHARE 0.4
#define TAIL_SHARE 0.06

/* Beyond some point, more knots would only record the accidents of a sample. */
#define MAX_EVEN_KNOTS 256
#define CHANCE_ERROR 1.2 /* times the root of a gap's rows */

Values
values_count(KeyKind kind, const Key *column, int nrows)
{
	Values values = {
		.kind = kind, .keys = NEW_ARRAY(Key, nrows), .below = NEW_ARRAY(int, nrows + 1)};

	memcpy(values.keys, column, nrows * sizeof(Key));
	keys_sort(values.keys, nrows);
	for (int i = 0; i < nrows; i++)
		if (values.n == 0 || values.keys[i] != values.keys[values.n - 1])
		{
			values.keys[values.n] = values.keys[i];
			values.below[values.n++] = i;
		}
	values.below[values.n] = nrows;
	values.keys = RESIZE(values.keys, Key, values.n + 1);
	values.below = RESIZE(values.below, int, values.n + 1);

	values.first_finite = values.n > 0 && values.keys[0] == KEY_NEG_INF;
	values.end_finite = values.n;
	while (values.end_finite > values.first_finite &&
		   !key_is_finite(values.keys[values.end_finite - 1]))
		values.end_finite--;
	return values;
}

/* Sets "repeats", given each row's page. */
void
values_count_repeats(Values *values, const Key *column, const uint32_t *pages, int nrows)
{
	Key *repeated = NEW_ARRAY(Key, nrows);
	int n = 0;

	for (int r = 1; r < nrows; r++)
		for (int earlier = r - 1; earlier >= 0 && pages[earlier] == pages[r]; earlier--)
			if (column[earlier] == column[r])
			{
				repeated[n++] = column[r];
				break;
			}
	keys_sort(repeated, n);
	values->repeats = NEW_ZEROED(int, values->n);
	for (int i = 0, value = 0; i < n; i++)
	{
		while (values->keys[value] != repeated[i])
			value++;
		values->repeats[value]++;
	}
	host_free(repeated);
}

void
values_free(Values *values)
{
	host_free(values->keys);
	host_free(values->below);
	if (values->repeats)
		host_free(values->repeats);
}

/* Marks the "wanted" most frequent of the values with more than some rows.  Returns how many. */
static int
choose_frequent(const Values *values, int wanted, double rows, bool *chosen)
{
	Key *ranked = NEW_ARRAY(Key, values->n);
	int n = 0;

	for (int i = values->first_finite; i < values->end_finite; i++)
		if (value_sightings(values, i) > rows)
			ranked[n++] = ((Key) value_rows(values, i) << 32) | i;
	keys_sort(ranked, n);
	for (int i = MAX_OF(n - wanted, 0); i < n; i++)
		chosen[(uint32_t) ranked[i]] = true;
	host_free(ranked);
	return MIN_OF(n, wanted);
}

/* Marks the value that has the given rank.  Returns whether it is new. */
static bool
choose_rank(const Values *values, double rank, bool *chosen)
{
	int at = 0;
	bool is_new;

	for (int n = values->n; n > 1; n -= n / 2)
	{
		int middle = at + n / 2;

		at = values->below[middle] <= rank ? middle : at;
	}
	is_new = !chosen[at];
	chosen[at] = true;
	return is_new;
}

/* Queues the value in the gap after knot "left" that an even spread misplaces most. */
static void
offer_gap(const Values *values, const bool *chosen, int left, Queue *queue)
{
	int right = left + 1;
	int worst = left + 1;
	double error = 0;
	double rows;
	double density;

	while (!chosen[right])
		right++;
	if (right == left + 1)
		return;
	rows = values->below[right] - values->below[left + 1];
	density = rows / key_distance(values->kind, values->keys[left], values->keys[right]);
	for (int i = left + 1; i < right; i++)
	{
		double even = values->below[left + 1] +
					  density * key_distance(values->kind, values->keys[left], values->keys[i]);
		double off = MAX_OF(fabs(values->below[i] - even), fabs(values->below[i + 1] - even));

		if (off > error)
		{
			error = off;
			worst = i;
		}
	}

	/* Chance alone gives an error near the root of the rows; the power leans to large gaps. */
	if (!values->sampled || error > CHANCE_ERROR * sqrt(rows))
		queue_push(queue, error / pow(rows, 0.25), worst);
}

static void
choose_ordered(const Values *values, int wanted, bool *chosen)
{
	double first = values->below[values->first_finite];
	double rows = values->below[values->end_finite] - first;
	double mean = rows / (values->end_finite - values->first_finite);
	int even = (int) MIN_OF(wanted * EVEN_SHARE, values->sampled ? MAX_EVEN_KNOTS : wanted);
	int tail = (int) (even * TAIL_SHARE / EVEN_SHARE);
	Queue queue = queue_new(2 * wanted + 4);

	wanted -=
		choose_frequent(values, (int) (wanted * FREQUENT_SHARE), 2 * mean + 4 * sqrt(mean), chosen);
	wanted -= choose_rank(values, first, chosen);
	wanted -= choose_rank(values, first + rows - 1, chosen);
	for (int i = 1; i < even; i++)
		wanted -= choose_rank(values, first + rows * i / even, chosen);
	for (int i = 1; i <= tail; i++)
	{
		double depth = pow(rows / 8, (double) i / tail);

		wanted -= choose_rank(values, first + depth, chosen);
		wanted -= choose_rank(values, first + rows - 1 - depth, chosen);
	}

	for (int i = values->first_finite; i < values->end_finite - 1; i++)
		if (chosen[i])
			offer_gap(values, chosen, i, &queue);
	for (; wanted > 0 && queue.n > 0; wanted--)
	{
		int knot = queue_pop(&queue);
		int left = knot - 1;

		host_poll();
		chosen[knot] = true;
		while (!chosen[left])
			left--;
		offer_gap(values, chosen, left, &queue);
		offer_gap(values, chosen, knot, &queue);
	}
	host_free(queue.items);
}

/*
 * Marks about "wanted" values, and always NULL, NaN, the infinities and an ordered column's ends.
 */
void
knots_choose(const Values *values, int wanted, bool *chosen)
{
	bool all_fit = values->end_finite - values->first_finite <= wanted;

	for (int i = 0; i < values->n; i++)
		chosen[i] = all_fit || !key_is_finite(values->keys[i]);
	if (all_fit)
		return;

	/* If some of a category's values must go, those seen once are no likelier than they. */
	if (values->kind == KEYS_CATEGORY)
		choose_frequent(values, wanted, 1, chosen);
	else
		choose_ordered(values, wanted, chosen);
}
