/*
 * members.h
 *		Recognising the types and functions of PostGIS.
 *
 * An object counts if it has a known name and is a member of the extension "postgis", in whichever
 * schema that is.  A user's own st_intersects() may mean anything.
 */
#ifndef DCTSEL_POSTGIS_MEMBERS_H
#define DCTSEL_POSTGIS_MEMBERS_H

#include "server/compat.h"

#include "nodes/primnodes.h"

typedef enum ShapeType
{
	NOT_A_SHAPE,
	SHAPE_GEOMETRY,
	SHAPE_GEOGRAPHY
} ShapeType;

typedef enum SpatialFunction
{
	SPATIAL_NONE,

	/* The tests, of which the first three look only at bounding boxes. */
	SPATIAL_BOX_OVERLAPS,
	SPATIAL_BOX_CONTAINS,
	SPATIAL_BOX_WITHIN,
	SPATIAL_INTERSECTS,
	SPATIAL_DWITHIN,
	SPATIAL_CONTAINS,
	SPATIAL_COVERS,
	SPATIAL_WITHIN,
	SPATIAL_COVERED_BY,

	/* Numbers that are made from shapes. */
	SPATIAL_DISTANCE,
	SPATIAL_X,
	SPATIAL_Y,

	/* Shapes. */
	SPATIAL_MAKE_POINT,
	SPATIAL_SAME_COORDINATES, /* a cast, or a change of the SRID alone */
	SPATIAL_EXPAND
} SpatialFunction;

typedef struct SpatialCall
{
	SpatialFunction function;
	List *arguments;
} SpatialCall;

static inline bool
is_test_function(SpatialFunction function)
{
	return function >= SPATIAL_BOX_OVERLAPS && function <= SPATIAL_COVERED_BY;
}

extern ShapeType shape_type(Oid type);
extern SpatialCall spatial_call(const Node *node);
extern bool has_spatial_call(Node *expression);

#endif
