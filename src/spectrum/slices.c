/*
 * slices.c
 *		Estimating shapes that run along a diagonal, as a sum of thin boxes.
 *
 * There are two cases.  If both the start and the end of a thin pair are restricted, the slices are
 * of its length: for a given length, a limit on the end is a limit on the start.  If a difference
 * that has no axis is restricted, the slices are of one column: for a given value of it, the limit
 * is one on the other.
 */
#include "spectrum/slices.h"

#include "spectrum/axes/slicing.h"
#include "spectrum/integrate.h"

#define LENGTH_SLICES 12
#define COLUMN_SLICES 48
#define NESTED_SLICES 16

/* Length slices are joined while the starts that they allow differ by less than this share. */
#define SLICE_TOLERANCE 0.05

/* Blocks follow the diagonal well enough once the starts and the ends share this many of them. */
#define WIDE_WINDOW 0.02

/* The same for the periods within or across a window, where a wide block's errors add up. */
#define WIDE_PERIOD_WINDOW 0.2

/* A box with its sets mapped onto the axes. */
typedef struct Mapped
{
	uint32_t axes;
	Spans spans[MAX_AXES];
} Mapped;

static void
map_axis(const Spectrum *spectrum, Mapped *mapped, int a, KeySet set)
{
	mapped->axes |= SLOT_BIT(a);
	mapped->spans[a] = axis_spans(&spectrum->axes[a], set);
}

static void
map_box(const Spectrum *spectrum, const Box *box, Mapped *mapped)
{
	mapped->axes = 0;
	for (uint32_t left = box->slots; left; left &= left - 1)
		map_axis(spectrum, mapped, __builtin_ctz(left), box->sets[__builtin_ctz(left)]);
}

static double
estimate_directly(const Spectrum *spectrum, const Box *box)
{
	Mapped mapped;

	map_box(spectrum, box, &mapped);
	return spectrum_integrate(spectrum, mapped.axes, mapped.spans);
}

/* About how far two sets' ends are apart on an axis. */
static double
spans_distance(const Spans *a, const Spans *b)
{
	if (a->n == 0 || b->n == 0)
		return a->n == b->n ? 0 : INFINITY;
	return fabsf(a->spans[0].lo - b->spans[0].lo) +
		   fabsf(a->spans[a->n - 1].hi - b->spans[b->n - 1].hi);
}

/* The most rows with a proper interval that can start by one key and end no sooner than another. */
static double
overlap_cap(const Spectrum *spectrum, const Pair *pair, KeySet starts, KeySet ends)
{
	Box between = {0};

	if (pair->depth == MAX_ROWS)
		return INFINITY;
	if (ends.ranges[0].lo >= starts.ranges[starts.n - 1].hi)
		return (double) pair->depth;
	box_restrict(&between, pair->link.start,
				 keyset_range(ends.ranges[0].lo, starts.ranges[starts.n - 1].hi));
	return (double) pair->depth + estimate_directly(spectrum, &between);
}

/*
 * The lengths that a box allows a pair.  If starts and ends are both held to a few integers, so are
 * the lengths, and a slice of others would miss them.
 */
static KeySet
possible_lengths(const Spectrum *spectrum, int p, const Box *box)
{
	Link link = spectrum->pairs[p].link;
	KeySet starts = box->sets[link.start];
	KeySet ends = box->sets[link.end];
	KeySet lengths = box_set(box, spectrum->ncolumns + p);
	KeyRange start = keyset_hull(starts);
	KeyRange end = keyset_hull(ends);

	if (spectrum->axes[link.start].kind != KEYS_INTEGER || !key_is_finite(start.lo) ||
		!key_is_finite(start.hi) || !key_is_finite(end.lo) || !key_is_finite(end.hi))
		return lengths;
	return keyset_intersect(lengths, keyset_range(key_difference(KEYS_INTEGER, start.hi, end.lo),
												  key_difference(KEYS_INTEGER, start.lo, end.hi)));
}

/* The rows of a box whose pair has a finite length. */
static double
sum_length_slices(const Spectrum *spectrum, int p, const Box *box)
{
	const Pair *pair = &spectrum->pairs[p];
	const Axis *start_axis = &spectrum->axes[pair->link.start];
	int length = spectrum->ncolumns + p;
	KeySet starts = keyset_intersect(box->sets[pair->link.start], keyset_finite);
	KeySet ends = keyset_intersect(box->sets[pair->link.end], keyset_finite);
	KeySet lengths = possible_lengths(spectrum, p, box);
	Slice slices[MAX_SLICES];
	Spans allowed[MAX_SLICES];
	int n = axis_slice_set(&spectrum->axes[length], lengths, LENGTH_SLICES, true, slices);
	double rows[2] = {0, 0}; /* proper, and ending before they start */
	Box others = *box;
	Mapped mapped;

	if (starts.n == 0 || ends.n == 0)
		return 0;
	others.slots &= ~(SLOT_BIT(pair->link.start) | SLOT_BIT(pair->link.end) | SLOT_BIT(length));
	map_box(spectrum, &others, &mapped);
	mapped.axes |= SLOT_BIT(pair->link.start);

	/* The set was cut off at the ends of the finite keys, which must not move. */
	ends = box->sets[pair->link.end];
	for (int i = 0; i < n; i++)
		allowed[i] = axis_spans(
			start_axis, keyset_intersect(starts, keyset_shift(ends, start_axis->kind,
															  key_negate(slices[i].typical))));

	for (int first = 0, end; first < n; first = end)
	{
		bool backward = slices[first].range.lo < 0;

		for (end = first + 1; end < n && (slices[end].range.lo < 0) == backward; end++)
			if (spans_distance(&allowed[first], &allowed[end]) >
				SLICE_TOLERANCE * allowed[first].width)
				break;
		mapped.spans[pair->link.start] = allowed[(first + end - 1) / 2];
		if (mapped.spans[pair->link.start].n == 0)
			continue;
		map_axis(spectrum, &mapped, length,
				 keyset_intersect(lengths,
								  keyset_range(slices[first].range.lo, slices[end - 1].range.hi)));
		rows[backward] += spectrum_integrate(spectrum, mapped.axes, mapped.spans);
	}
	return fmin(rows[0], overlap_cap(spectrum, pair, starts, ends)) + rows[1];
}

/* Whether one set has no lower limit and the other no upper one. */
static bool
face_each_other(KeySet low, KeySet high)
{
	return keyset_contains(low, KEY_NEG_INF + 1) && keyset_contains(high, KEY_POS_INF - 1);
}

/* Whether the box restricts both columns of a thin pair, to nearly disjoint sets. */
static bool
needs_slicing(const Spectrum *spectrum, const Pair *pair, const Box *box)
{
	const Axis *axis = &spectrum->axes[pair->link.start];
	uint32_t both = SLOT_BIT(pair->link.start) | SLOT_BIT(pair->link.end);
	KeySet starts;
	KeySet ends;
	bool is_window;

	if (!pair->thin || (box->slots & both) != both)
		return false;
	starts = box->sets[pair->link.start];
	ends = box->sets[pair->link.end];

	/* A slice's typical length would hardly ever lead from one listed value to another. */
	if (keyset_is_single_values(starts) && keyset_is_single_values(ends) &&
		(axis->kind == KEYS_REAL || starts.n + ends.n > 2))
		return false;
	is_window = face_each_other(starts, ends) || face_each_other(ends, starts);
	return axis_spans(axis, keyset_intersect(starts, ends)).width <
		   (is_window ? WIDE_PERIOD_WINDOW : WIDE_WINDOW) * axis_width(axis);
}

static double
estimate_pairs(const Spectrum *spectrum, const Box *box)
{
	for (int p = 0; p < spectrum->npairs; p++)
		if (needs_slicing(spectrum, &spectrum->pairs[p], box))
		{
			Link link = spectrum->pairs[p].link;
			KeySet not_finite = keyset_complement(keyset_finite);
			Box open_start = *box;
			Box open_end = *box;
			double rows = sum_length_slices(spectrum, p, box);

			/* Rows with an open end are off the diagonal. */
			if (box_restrict(&open_start, link.start, not_finite))
				rows += estimate_directly(spectrum, &open_start);
			if (box_restrict(&open_end, link.start, keyset_finite) &&
				box_restrict(&open_end, link.end, not_finite))
				rows += estimate_directly(spectrum, &open_end);
			return rows;
		}
	return estimate_directly(spectrum, box);
}

/* The ends whose difference from one start is in a set. */
static KeySet
ends_for_start(KeyKind kind, Key start, KeySet differences)
{
	static const Key others[] = {KEY_NEG_INF, KEY_POS_INF, KEY_NAN, KEY_NULL};
	KeySet ends = keyset_empty;

	if (key_is_finite(start))
		ends = keyset_intersect(keyset_shift(differences, kind, start), keyset_finite);
	else if (keyset_contains(differences, key_difference(kind, start, 0)))
		ends = keyset_finite;
	for (size_t i = 0; i < sizeof others / sizeof others[0]; i++)
		if (keyset_contains(differences, key_difference(kind, start, others[i])))
			ends = keyset_union(ends, keyset_range(others[i], others[i]));
	return ends;
}

/* The rows that the sums have in a box, whose slots may be links of any kind. */
double
estimate_sliced(const Spectrum *spectrum, const Links *links, const Box *box)
{
	uint32_t free_links = box->slots >> spectrum_naxes(spectrum);
	Slice slices[MAX_SLICES + 4];
	const Axis *axis;
	Link link;
	int slot;
	int n;
	double rows = 0;

	if (free_links == 0)
		return estimate_pairs(spectrum, box);

	slot = spectrum_naxes(spectrum) + __builtin_ctz(free_links);
	link = links->links[slot - spectrum->ncolumns];
	axis = &spectrum->axes[link.start];
	n = axis_slice_set(axis, box_set(box, link.start),
					   links->n > spectrum->npairs + 1 ? NESTED_SLICES : COLUMN_SLICES, false,
					   slices);
	for (int k = 0; k < axis->nknots; k++)
		if (!key_is_finite(axis->keys[k]))
			slices[n++] = (Slice){{axis->keys[k], axis->keys[k]}, axis->keys[k]};

	for (int i = 0; i < n; i++)
	{
		Box thin = *box;

		host_poll();
		thin.slots &= ~SLOT_BIT(slot);
		if (box_restrict(&thin, link.start, (KeySet){1, &slices[i].range}) &&
			box_restrict(&thin, link.end,
						 ends_for_start(axis->kind, slices[i].typical, box->sets[slot])))
			rows += estimate_sliced(spectrum, links, &thin);
	}
	return rows;
}
