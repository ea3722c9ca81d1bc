/*
 * axis.c
 *		Mapping keys and key sets onto an axis.
 */
#include "spectrum/axes/axis.h"

/* A knot seen this seldom in a sample says no more of its value than a gap would. */
#define CHANCE_WIDTH 2

/* Searches that run interleaved, so that each hides the others' latency. */
#define SEARCHES 8

/*
 * Numbers the cells, unless the axis is a category's, whose knots have theirs already, and works
 * out the edges.  Returns false if the axis makes no sense.
 */
bool
axis_finish(Axis *axis)
{
	float *edges = NEW_ZEROED(float, 2 * axis->nknots + 2);
	int ncells = 0;
	double total = 0;

	axis->edges = edges;
	axis->ncells = 0;
	for (int k = 0; k < axis->nknots; k++)
	{
		Knot *knot = &axis->knots[k];

		if (axis->kind != KEYS_CATEGORY)
			knot->cell = (int16_t) ncells;
		else if (knot->cell < 0 || knot->cell >= axis->nknots || edges[knot->cell + 1] > 0)
			return false;
		if (knot->width == 0 || (k > 0 && axis->keys[k - 1] >= axis->keys[k]))
			return false;
		edges[knot->cell + 1] = (float) knot->width;
		ncells++;
		if (knot->gap_width == 0)
			continue;
		if (axis->kind == KEYS_CATEGORY || k + 1 == axis->nknots || knot->gap_distinct == 0 ||
			!key_is_finite(axis->keys[k]) || !key_is_finite(axis->keys[k + 1]))
			return false;
		edges[++ncells] = (float) knot->gap_width;
	}
	if (axis->rest_width > 0)
		edges[++ncells] = (float) axis->rest_width;
	for (int cell = 1; cell <= ncells; cell++)
	{
		total += edges[cell];
		edges[cell] = (float) total;
	}
	axis->ncells = ncells;
	return total <= MAX_AXIS_WIDTH && axis->rarity >= 1 &&
		   (axis->rest_width == 0 || axis->rest_distinct > 0);
}

/* axis_cell() for many keys.  The cells are written "stride" apart. */
void
axis_cells(const Axis *axis, const Key *keys, int n, int16_t *cells, int stride)
{
	int i = 0;

	for (; axis->nknots > 0 && i + SEARCHES <= n; i += SEARCHES)
	{
		size_t knot[SEARCHES] = {0};

		for (size_t left = axis->nknots; left > 1; left -= left / 2)
		{
			const Key *middle = axis->keys + left / 2;

#pragma GCC unroll 8
			for (int j = 0; j < SEARCHES; j++)
				knot[j] += (size_t) (middle[knot[j]] <= keys[i + j]) * (left / 2);
		}
		for (int j = 0; j < SEARCHES; j++)
			cells[(size_t) (i + j) * stride] = (int16_t) axis_cell_by_knot(
				axis, (int) knot[j] - (keys[i + j] < axis->keys[0]), keys[i + j]);
	}
	for (; i < n; i++)
		cells[(size_t) i * stride] = (int16_t) axis_cell(axis, keys[i]);
}

/* The share of the gap after a knot that one value has. */
static double
value_share(const Axis *axis, int knot)
{
	double values = axis->knots[knot].gap_distinct * axis->rarity;

	if (axis->kind == KEYS_INTEGER)
		values =
			MIN_OF(values, key_distance(axis->kind, axis->keys[knot], axis->keys[knot + 1]) - 1);
	return 1 / MAX_OF(values, 1);
}

/* Where the stretch of a key inside the gap after a knot starts, or ends. */
static double
gap_position(const Axis *axis, int knot, Key key, bool end)
{
	double margin = axis->kind == KEYS_INTEGER ? 1 : 0;
	double offset = key_distance(axis->kind, axis->keys[knot], key) - margin;
	double extent = key_distance(axis->kind, axis->keys[knot], axis->keys[knot + 1]) - 2 * margin;
	double own = value_share(axis, knot);
	double along = extent > 0 ? MIN_OF(offset / extent, 1) : 0;

	return axis->edges[axis->knots[knot].cell + 1] +
		   axis->knots[knot].gap_width * (along * (1 - own) + (end ? own : 0));
}

/* The middle of a key's stretch, or -1 if it has none. */
double
axis_position(const Axis *axis, Key key)
{
	int knot = axis_find_knot(axis, key);
	int cell = axis_cell_by_knot(axis, knot, key);

	if (cell == NO_CELL)
		return -1;
	if (axis->kind == KEYS_CATEGORY || axis->keys[knot] == key)
		return ((double) axis->edges[cell] + axis->edges[cell + 1]) / 2;
	return (gap_position(axis, knot, key, false) + gap_position(axis, knot, key, true)) / 2;
}

static Span
cell_span(const Axis *axis, int cell, double share)
{
	return (Span){axis->edges[cell], axis->edges[cell + 1], (float) share, (int16_t) cell,
				  (int16_t) cell};
}

static double
span_width(const Span *span)
{
	return ((double) span->hi - span->lo) * span->share;
}

/* Makes "span" reach to the end of a later one, and take as much as both did. */
static void
span_absorb(Span *span, const Span *next)
{
	double width = span_width(span) + span_width(next);

	span->lo = MIN_OF(span->lo, next->lo);
	span->hi = MAX_OF(span->hi, next->hi);
	span->last_cell = next->last_cell;
	span->share = (float) MIN_OF(width / ((double) span->hi - span->lo), 1);
}

static void
spans_add(Spans *spans, Span span)
{
	Span *last = spans->n > 0 ? &spans->spans[spans->n - 1] : NULL;

	if (!(span.hi > span.lo && span.share > 0))
		return;
	if (last && (span.lo < last->hi || (span.lo == last->hi && span.share == last->share)))
		span_absorb(last, &span);
	else
		spans->spans[spans->n++] = span;
}

/* Blurs neighbours together until few enough are left, and adds up the width. */
static Spans
spans_finish(Spans spans)
{
	int merged = (spans.n + MAX_SPANS - 1) / MAX_SPANS;
	int kept = 0;

	for (int i = 0; i < spans.n; i++)
	{
		spans.width += span_width(&spans.spans[i]);
		if (merged == 1 || i % merged == 0)
			spans.spans[kept++] = spans.spans[i];
		else
			span_absorb(&spans.spans[kept - 1], &spans.spans[i]);
	}
	spans.n = kept;
	return spans;
}

/* A single value takes a share of its whole cell, as its own stretch may be too fine for floats. */
static Span
value_span(const Axis *axis, Key key)
{
	int knot = axis_find_knot(axis, key);
	int cell = axis_cell_by_knot(axis, knot, key);

	if (cell == NO_CELL)
		return (Span){0};
	if (knot >= 0 && axis->keys[knot] == key)
	{
		bool by_chance = axis->knots[knot].width <= CHANCE_WIDTH && key_is_finite(key);

		return cell_span(axis, cell, by_chance ? 1 / axis->rarity : 1);
	}
	if (axis->kind == KEYS_CATEGORY)
		return cell_span(axis, cell, 1 / (axis->rest_distinct * axis->rarity));
	return cell_span(axis, cell, value_share(axis, knot));
}

/* The share of the axis that a single value has. */
double
axis_value_share(const Axis *axis, Key key)
{
	Span span = value_span(axis, key);

	return span.share > 0 ? span_width(&span) / axis_width(axis) : 0;
}

/* Whether a value has a knot, and one whose width says how common it is. */
bool
axis_knows_value(const Axis *axis, Key key)
{
	int knot = axis_find_knot(axis, key);

	return knot >= 0 && axis->keys[knot] == key &&
		   (axis->knots[knot].width > CHANCE_WIDTH || axis->rarity == 1 || !key_is_finite(key));
}

static Span
range_span(const Axis *axis, KeyRange range)
{
	int first = axis_find_knot(axis, range.lo);
	int last = axis_find_knot(axis, range.hi);
	Span span = {.share = 1};

	if (last < 0)
		return span;
	if (first >= 0)
	{
		span.first_cell = (int16_t) (axis->knots[first].cell + (axis->keys[first] < range.lo));
		span.lo = axis->edges[span.first_cell];
		if (axis->keys[first] < range.lo && axis->knots[first].gap_width > 0)
			span.lo = (float) gap_position(axis, first, range.lo, false);
	}
	span.last_cell = axis->knots[last].cell;
	span.hi = axis->edges[span.last_cell + 1];
	if (axis->keys[last] < range.hi && axis->knots[last].gap_width > 0)
	{
		span.last_cell++;
		span.hi = (float) gap_position(axis, last, range.hi, true);
	}
	return span;
}

static Spans
category_spans(const Axis *axis, KeySet set)
{
	Spans spans = {.spans = NEW_ARRAY(Span, axis->ncells)};
	bool *taken = NEW_ZEROED(bool, axis->ncells);

	/* Keys are positive, so a set that has a negative one lists what it leaves out. */
	bool excludes = set.n > 0 && set.ranges[0].lo < 0;
	KeySet listed = keyset_intersect(excludes ? keyset_complement(set) : set, keyset_finite);
	double unknown = 0;

	for (int i = 0; i < listed.n; i++)
		unknown += key_distance(axis->kind, listed.ranges[i].lo, listed.ranges[i].hi) + 1;
	for (int k = 0; k < axis->nknots; k++)
	{
		taken[axis->knots[k].cell] = keyset_contains(set, axis->keys[k]);
		if (axis->keys[k] != KEY_NULL && taken[axis->knots[k].cell] != excludes)
			unknown--;
	}
	for (int cell = 0; cell < axis->nknots; cell++)
		if (taken[cell])
			spans_add(&spans, cell_span(axis, cell, 1));
	if (axis->rest_width > 0)
	{
		double share = CLAMP(unknown / (axis->rest_distinct * axis->rarity), 0, 1);

		spans_add(&spans, cell_span(axis, axis->ncells - 1, excludes ? 1 - share : share));
	}
	return spans_finish(spans);
}

Spans
axis_spans(const Axis *axis, KeySet set)
{
	Spans spans = {0};

	if (axis->kind == KEYS_CATEGORY && (set.n != 1 || set.ranges[0].lo != set.ranges[0].hi))
		return category_spans(axis, set);
	spans.spans = NEW_ARRAY(Span, set.n);
	for (int i = 0; i < set.n; i++)
		spans_add(&spans, set.ranges[i].lo == set.ranges[i].hi ? value_span(axis, set.ranges[i].lo)
															   : range_span(axis, set.ranges[i]));
	return spans_finish(spans);
}

/* The stretch between two positions, given as fractions of the axis. */
Spans
axis_stretch(const Axis *axis, double lo, double hi)
{
	Spans spans = {.spans = NEW_ARRAY(Span, 1)};
	Span span = {(float) (lo * axis_width(axis)), (float) (hi * axis_width(axis)), 1, 0, 0};

	for (int cell = 0; cell < axis->ncells; cell++)
	{
		if (axis->edges[cell] <= span.lo)
			span.first_cell = (int16_t) cell;
		if (axis->edges[cell] < span.hi)
			span.last_cell = (int16_t) cell;
	}
	spans_add(&spans, span);
	return spans_finish(spans);
}

/* Whether both put every knot and gap in the same place. */
bool
axis_equal(const Axis *a, const Axis *b)
{
	if (a->kind != b->kind || a->nknots != b->nknots || a->ncells != b->ncells)
		return false;
	for (int k = 0; k < a->nknots; k++)
		if (a->keys[k] != b->keys[k] || a->knots[k].cell != b->knots[k].cell)
			return false;
	for (int cell = 0; cell <= a->ncells; cell++)
		if (a->edges[cell] != b->edges[cell])
			return false;
	return true;
}
