/*
 * sphere.h
 *		Places in the plane and on the globe, and boxes around them.
 */
#ifndef DCTSEL_POSTGIS_SPHERE_H
#define DCTSEL_POSTGIS_SPHERE_H

#include "spectrum/space/base.h"

#define DEGREE (PI / 180)
#define EARTH_RADIUS 6371008.8 /* the mean, in metres */

/* On the globe, the longitude and the latitude in degrees. */
typedef struct Place
{
	double x;
	double y;
} Place;

/* From the globe's centre, whose radius is 1.  The first axis is through (0, 0), the last north. */
typedef struct Direction
{
	double along[3];
} Direction;

/* A box around places, whose third side is unused, or around directions. */
typedef struct Bounds
{
	double lo[3];
	double hi[3];
} Bounds;

#define NO_BOUNDS ((Bounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline bool
bounds_are_empty(const Bounds *bounds)
{
	return !(bounds->lo[0] <= bounds->hi[0] && bounds->lo[1] <= bounds->hi[1]);
}

static inline double
bounds_middle(const Bounds *bounds, int side)
{
	return bounds->lo[side] / 2 + bounds->hi[side] / 2;
}

static inline double
bounds_half(const Bounds *bounds, int side)
{
	return bounds->hi[side] / 2 - bounds->lo[side] / 2;
}

static inline void
bounds_add(Bounds *bounds, int side, double value)
{
	bounds->lo[side] = MIN_OF(value, bounds->lo[side]);
	bounds->hi[side] = MAX_OF(value, bounds->hi[side]);
}

static inline void
bounds_add_place(Bounds *bounds, Place place)
{
	bounds_add(bounds, 0, place.x);
	bounds_add(bounds, 1, place.y);
}

static inline Direction
direction_of(Place place)
{
	double ring = cos(place.y * DEGREE);

	return (Direction){
		{ring * cos(place.x * DEGREE), ring * sin(place.x * DEGREE), sin(place.y * DEGREE)}};
}

/* The direction may have any length. */
static inline Place
place_of(Direction direction)
{
	const double *along = direction.along;

	return (Place){atan2(along[1], along[0]) / DEGREE,
				   atan2(along[2], hypot(along[0], along[1])) / DEGREE};
}

/* The same meridian, numbered so that it is within 180 degrees of another. */
static inline double
longitude_near(double longitude, double other)
{
	return fabs(longitude - other) <= 180 ? longitude
										  : longitude - 360 * rint((longitude - other) / 360);
}

#endif
