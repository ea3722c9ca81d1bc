/*
 * axis.h
 *		Axes: where on a line each key of a column lies.
 *
 * An axis lists some keys, its knots.  Each knot owns a cell of the line, and so does each gap
 * between two knots that held rows.  A cell is as wide as it held sample rows, which makes this a
 * rank scale; the classic method sets the widths so that it is linear.  Keys in a gap are taken to
 * be spread evenly.
 *
 * The cells of a category axis are in any order, and all keys but its knots share one gap.
 */
#ifndef DCTSEL_AXIS_H
#define DCTSEL_AXIS_H

#include "spectrum/space/bits.h"
#include "spectrum/space/keyset.h"

#define MAX_KNOTS 16000			 /* so that cell numbers fit 15 bits */
#define MAX_AXIS_WIDTH (1 << 24) /* so that edges are exact as floats */
#define MAX_LABEL_BYTES 255
#define MAX_TALLY_CELLS 64
#define MAX_SPANS 256
#define NO_CELL (-1)

typedef struct Knot
{
	uint32_t width;		   /* of its own cell, at least 1 */
	uint32_t gap_width;	   /* of the gap up to the next knot; 0 if that has no cell */
	uint32_t gap_distinct; /* values that the sample had in the gap */
	int16_t cell;		   /* on an ordered axis, the gap's is the next */
} Knot;

typedef struct Axis
{
	KeyKind kind;
	int nknots;
	Key *keys; /* ascending */
	Knot *knots;
	char **labels;			/* the text of each knot of a category, or NULL */
	uint32_t rest_width;	/* a category's one gap, which is its last cell */
	uint32_t rest_distinct; /* values that the sample had in it */
	double rarity;			/* rare values in the table for each one in the sample */

	/* Set by axis_finish(). */
	int ncells;
	float *edges; /* cell i reaches from edges[i] to edges[i + 1] */
} Axis;

/* A stretch of an axis, of whose rows a predicate takes the given share. */
typedef struct Span
{
	float lo;
	float hi;
	float share;
	int16_t first_cell;
	int16_t last_cell;
} Span;

/* Ascending and disjoint. */
typedef struct Spans
{
	int n;
	Span *spans;
	double width; /* the sum of each span's width times its share */
} Spans;

static inline double
axis_width(const Axis *axis)
{
	return axis->edges[axis->ncells];
}

/* Whether the axis has so few values that a block can count its rows of each. */
static inline bool
axis_is_tallied(const Axis *axis)
{
	return axis->ncells <= MAX_TALLY_CELLS && axis->ncells <= axis->nknots + (axis->rest_width > 0);
}

/* The last knot at or below a key, or -1. */
static inline int
axis_find_knot(const Axis *axis, Key key)
{
	const Key *base = axis->keys;

	if (axis->nknots == 0 || key < base[0])
		return -1;
	for (int n = axis->nknots; n > 1; n -= n / 2)
		base += base[n / 2] <= key ? n / 2 : 0;
	return (int) (base - axis->keys);
}

/* The cell of a key, given the knot that axis_find_knot() found for it. */
static inline int
axis_cell_by_knot(const Axis *axis, int knot, Key key)
{
	if (axis->kind == KEYS_CATEGORY)
	{
		if (knot >= 0 && axis->keys[knot] == key)
			return axis->knots[knot].cell;
		return axis->rest_width > 0 && key != KEY_NULL ? axis->ncells - 1 : NO_CELL;
	}
	if (knot < 0 || (axis->knots[knot].gap_width == 0 && axis->keys[knot] != key))
		return NO_CELL;
	return axis->knots[knot].cell + (axis->keys[knot] != key);
}

static inline int
axis_cell(const Axis *axis, Key key)
{
	return axis_cell_by_knot(axis, axis_find_knot(axis, key), key);
}

/* axis.c */
extern bool axis_finish(Axis *axis);
extern void axis_cells(const Axis *axis, const Key *keys, int n, int16_t *cells, int stride);
extern Spans axis_spans(const Axis *axis, KeySet set);
extern Spans axis_stretch(const Axis *axis, double lo, double hi);
extern double axis_position(const Axis *axis, Key key);
extern bool axis_knows_value(const Axis *axis, Key key);
extern double axis_value_share(const Axis *axis, Key key);
extern bool axis_equal(const Axis *a, const Axis *b);

/* axis_codec.c */
extern void axis_write(BitWriter *writer, const Axis *axis);
extern void axis_read(BitReader *reader, Axis *axis, KeyKind kind);
extern size_t axis_stored_size(const Axis *axis);

#endif
