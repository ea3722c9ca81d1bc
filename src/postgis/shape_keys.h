/*
 * shape_keys.h
 *		The four keys of a geometry or a geography, which describe its bounding box.
 *
 * 	x, y	the middle of the box; for a geography, as longitude and latitude
 * 	size	the mean of half its width and half its height, and so 0 for a point
 * 	form	roughly the ratio of its sides, and whether the shape leaves most of it empty
 *
 * A column of points therefore costs no more than their two coordinates.  All four are keys of real
 * numbers.  They are KEY_NULL for NULL, and KEY_NAN for a shape that is nowhere: an empty one, or
 * one whose coordinates are not finite.  Keys are stored, so none of this may ever change.
 */
#ifndef DCTSEL_POSTGIS_SHAPE_KEYS_H
#define DCTSEL_POSTGIS_SHAPE_KEYS_H

#include "server/compat.h"

#include "spectrum/space/key.h"

typedef enum ShapeKey
{
	SHAPE_X,
	SHAPE_Y,
	SHAPE_SIZE,
	SHAPE_FORM,
	SHAPE_KEYS
} ShapeKey;

typedef struct ShapeForm
{
	double width; /* as a share of the width and the height together */
	bool hollow;
} ShapeForm;

extern void shape_keys(Datum shape, bool isnull, Key keys[SHAPE_KEYS]);
extern ShapeForm shape_form(Key key);

#endif
