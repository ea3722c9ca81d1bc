/*
 * slicing.c
 *		Cutting a set of keys into slices, each with a key that is typical of its rows.
 */
#include "spectrum/axes/slicing.h"

/* Of a length slice's ends, as long intervals weigh most at an instant. */
#define LENGTH_RATIO 1.5

#define FEW_KNOTS 16

static bool
grew_too_much(const Axis *axis, Key from, Key to)
{
	double first = key_to_double(axis->kind, from);
	double last = key_to_double(axis->kind, to);

	return first < 0 ? last > first / LENGTH_RATIO : last > first * LENGTH_RATIO;
}

/* The mean key of the rows from one knot up to another, which is left out. */
static Key
mean_key(const Axis *axis, int first, int end)
{
	double rows = 0;
	double sum = 0;
	int step = 1 + (end - first) / 8;

	for (int k = first; k < end; k += step)
	{
		int next = MIN_OF(k + step, end);
		int last = next < axis->nknots && axis->knots[next - 1].gap_width > 0 ? next : next - 1;
		double width =
			(next < axis->nknots ? axis->edges[axis->knots[next].cell] : axis_width(axis)) -
			axis->edges[axis->knots[k].cell];

		rows += width;
		sum += width * (key_distance(axis->kind, axis->keys[first], axis->keys[k]) / 2 +
						key_distance(axis->kind, axis->keys[first], axis->keys[last]) / 2);
	}
	return key_shift(axis->kind, axis->keys[first], key_round(axis->kind, sum / rows));
}

/* Moves a key out of an empty gap, since on a column of round values nothing would equal it. */
static Key
occurring_key(const Axis *axis, Key key)
{
	int knot = axis_find_knot(axis, key);

	if (knot < 0 || axis->knots[knot].gap_width > 0 || !key_is_finite(key))
		return key;
	if (knot + 1 < axis->nknots && key_is_finite(axis->keys[knot + 1]) &&
		key_distance(axis->kind, key, axis->keys[knot + 1]) <
			key_distance(axis->kind, axis->keys[knot], key))
		knot++;
	return axis->keys[knot];
}

/* Cuts a finite range into about "count" slices of equal rows, and more if it is of lengths. */
static int
slice_by_knots(const Axis *axis, KeyRange range, int count, bool lengths, Slice *slices)
{
	int first = MAX_OF(axis_find_knot(axis, range.lo), axis->keys[0] == KEY_NEG_INF);
	int last = axis_find_knot(axis, range.hi);
	double width;
	int n = 0;

	if (last < first)
		return 0;
	width = (axis->edges[axis->knots[last].cell + 1] - axis->edges[axis->knots[first].cell]) /
			(float) count;
	for (int end; first <= last; first = end)
	{
		bool by_ratio = lengths && n < MAX_SLICES - count - 2;
		double limit = axis->edges[axis->knots[first].cell] + width;

		end = first + 1;
		for (int beyond = last + 1; end < beyond;)
		{
			int middle = (end + beyond) / 2;

			if (n < MAX_SLICES - 1 &&
				(axis->edges[axis->knots[middle].cell] >= limit ||
				 (by_ratio && grew_too_much(axis, axis->keys[first], axis->keys[middle]))))
				beyond = middle;
			else
				end = middle + 1;
		}
		slices[n].range = (KeyRange){MAX_OF(axis->keys[first], range.lo),
									 end <= last ? axis->keys[end] - 1 : range.hi};
		slices[n].typical =
			lengths ? mean_key(axis, first, end) : occurring_key(axis, mean_key(axis, first, end));
		slices[n].typical = CLAMP(slices[n].typical, slices[n].range.lo, slices[n].range.hi);
		n++;
	}
	return n;
}

/* For an axis with too few knots to slice by, such as a classic one: slices of equal extent. */
static int
slice_evenly(const Axis *axis, KeyRange range, int count, Slice *slices)
{
	int last = axis_find_knot(axis, KEY_POS_INF - 1);
	Key lo = MAX_OF(range.lo, axis->keys[axis->keys[0] == KEY_NEG_INF && last > 0]);
	Key hi = last >= 0 ? MIN_OF(range.hi, axis->keys[last]) : KEY_NEG_INF;
	double step = key_is_finite(lo) && lo <= hi ? key_distance(axis->kind, lo, hi) / count : -1;
	Key from = lo;
	int n = 0;

	for (int i = 1; step >= 0 && i <= count && from <= hi; i++)
	{
		Key to = i < count ? key_shift(axis->kind, lo, key_round(axis->kind, i * step)) : hi;
		Key half = key_round(axis->kind, key_distance(axis->kind, from, CLAMP(to, from, hi)) / 2);

		slices[n++] = (Slice){{from, CLAMP(to, from, hi)}, key_shift(axis->kind, from, half)};
		from = slices[n - 1].range.hi + 1;
	}
	return n;
}

/* Slices the finite part of a set. */
int
axis_slice_set(const Axis *axis, KeySet set, int count, bool lengths, Slice *slices)
{
	KeySet finite = keyset_intersect(set, keyset_finite);
	KeyRange hull;

	if (finite.n == 0 || axis->nknots == 0)
		return 0;
	hull = keyset_hull(finite);
	if (axis->nknots < FEW_KNOTS && axis->ncells > axis->nknots)
		return slice_evenly(axis, hull, count, slices);
	return slice_by_knots(axis, hull, count, lengths, slices);
}
