/*
 * segments.h
 *		Segments: one way of cutting up a join key's values that suits the axes of all its tables.
 *
 * Each common value is a segment by itself, and so is NULL.  The other values are cut into ranges.
 * For example, with the common values 1 and 70 and a limit at 50, the segments are 1, 70, NULL, the
 * values below 50 other than 1, and the values from 50 on other than 70.
 *
 * Segments depend only on the spectra, so they can be kept from one plan to the next.
 */
#ifndef DCTSEL_SPECTRUM_JOINS_SEGMENTS_H
#define DCTSEL_SPECTRUM_JOINS_SEGMENTS_H

#include "spectrum/joins/strips.h"

/* A key with this share of a table's rows as distinct values is taken to be unique. */
#define NEARLY_UNIQUE 0.87

/* The share of a bin's rows that is in a segment. */
typedef struct Overlap
{
	uint16_t bin;
	uint16_t segment;
	float share;
} Overlap;

/* How one axis lies over the segments. */
typedef struct Layout
{
	int noverlaps;
	Overlap *overlaps;
	double *rows;	  /* of the whole table in each segment */
	double *distinct; /* values in each segment; for one value, the chance that the table has it */
} Layout;

typedef struct Segments
{
	KeyKind kind;
	int n;
	int nvalues; /* the first segments are single values */
	Key *values; /* ascending, so that NULL is the last */
	Key *limits; /* segment nvalues + r starts at limits[r], and ends before limits[r + 1] */
	Layout layouts[];
} Segments;

extern int keys_count_below(const Key *keys, int n, Key key);
extern Segments *segments_new(const Strips *const *axes, int naxes);
extern void segments_share(const Segments *segments, const double *distinct, KeySet set,
						   double *shares);

#endif
