/*
 * outline.h
 *		A constant shape, as straight edges that a line of one y can be laid across.
 *
 * On the globe, long edges are cut into pieces that follow their great circle, and longitudes run
 * on past the date line.  Lengths are then in degrees of latitude.
 */
#ifndef DCTSEL_POSTGIS_OUTLINE_H
#define DCTSEL_POSTGIS_OUTLINE_H

#include "postgis/serialized.h"

/* A point, a line or a ring.  A point is there twice, as an edge of no length. */
typedef struct Stroke
{
	int first; /* of the outline's vertices */
	int n;
	int winding; /* 1 or -1 for a ring, such that shells count one way and holes the other; or 0 */
	double length;
	Bounds bounds;
} Stroke;

typedef struct Outline
{
	bool on_globe;
	int nvertices;
	Place *vertices;
	int nstrokes;
	Stroke *strokes;
	Bounds bounds;
	double area;
	double length;
} Outline;

/* How far something reaches from a place: by half the sides of a box, and then by a radius. */
typedef struct Reach
{
	double across;
	double up;
	double radius;
} Reach;

typedef struct Stretch
{
	double lo;
	double hi;
} Stretch;

/* Values of x.  They may overlap, and are in no order. */
typedef struct Stretches
{
	int n;
	Stretch *items; /* with room for as many as the outline has vertices */
} Stretches;

/* The length of a unit of x at some y. */
static inline double
unit_of_x(bool on_globe, double y)
{
	return on_globe ? fmax(cos(y * DEGREE), 1e-6) : 1;
}

extern Outline *outline_read(Serialized shape);
extern void outline_free(Outline *outline);
extern bool outline_simplify(Outline *outline, double reach);
extern double outline_edge_length(const Place *edge, double unit);
extern void outline_inside(const Outline *outline, double y, Stretches *found);
extern void outline_near(const Outline *outline, double y, Reach reach, Stretches *found);

#endif
