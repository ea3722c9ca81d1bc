/*
 * picture.h
 *		A grid of modelled row counts, with labelled axes, and the ways to draw it.
 */
#ifndef DCTSEL_PICTURE_H
#define DCTSEL_PICTURE_H

#include "store/current.h"

#define MAX_BINS 64
#define TEXT_WIDTH 60

typedef struct PictureAxis
{
	const char *title;
	bool discrete; /* each bin is one value, and not the start of a stretch */
	int n;
	KeyRange bins[MAX_BINS];
	const char *labels[MAX_BINS];
} PictureAxis;

typedef struct Picture
{
	const char *title;
	PictureAxis x;
	PictureAxis y;
	double rows[MAX_BINS][MAX_BINS]; /* by y and x */
	double most;
} Picture;

/* From 0 for next to no rows to 1 for the most, on a logarithmic scale. */
static inline double
picture_shade(const Picture *picture, double rows)
{
	return rows < 0.5 ? 0 : log(4 * rows) / log(4 * Max(picture->most, rows));
}

/* picture_axis.c */
extern void picture_axis_make(PictureAxis *picture_axis, KeyType type, List *axes, int most);

/* picture_text.c, picture_svg.c */
extern List *picture_as_text(const Picture *picture);
extern char *picture_as_svg(const Picture *picture);

#endif
