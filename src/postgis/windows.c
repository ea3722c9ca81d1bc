/*
 * windows.c
 *		Tests of a shape against a window.
 */
#include "postgis/windows.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "postgis/members.h"
#include "postgis/serialized.h"

static IndexBox
as_floats(Bounds bounds)
{
	IndexBox box;

	/* A stored box of a geometry has no third side. */
	if (!bounds_are_empty(&bounds) && bounds.lo[2] > bounds.hi[2])
		bounds_add(&bounds, 2, 0);
	for (int side = 0; side < 3; side++)
	{
		box.lo[side] = (float) bounds.lo[side];
		box.hi[side] = (float) bounds.hi[side];
	}
	return box;
}

/* Leaves garbage in the current memory context. */
IndexBox
index_box_of(Datum shape, bool isnull)
{
	return as_floats(isnull ? NO_BOUNDS : serialized_index_box(serialized_open_briefly(shape)));
}

/* PostGIS's operators are in the schema of its types. */
static const char *
schema_of(Oid type)
{
	return quote_identifier(get_namespace_name(
		GetSysCacheOid1(TYPEOID, Anum_pg_type_typnamespace, ObjectIdGetDatum(type))));
}

/* "shape && " the corners of a square.  "sql" is the shape's text. */
ShapeWindow
window_around(Node *shape, const char *sql, double x, double y, double reach)
{
	Oid type = getBaseType(exprType(shape));
	bool on_globe = shape_type(type) == SHAPE_GEOGRAPHY;
	Bounds box = NO_BOUNDS;
	StringInfoData test;

	initStringInfo(&test);
	appendStringInfo(&test, "%s OPERATOR(%s.&&) 'MULTIPOINT(", sql, schema_of(type));

	/* In the plane, two opposite corners have the box of all four. */
	for (int i = 0; i < 4; i += on_globe ? 1 : 3)
	{
		Place corner = {x + (i & 1 ? reach : -reach), y + (i & 2 ? reach : -reach)};
		Direction vertex = {{corner.x, corner.y}};

		if (on_globe)
		{
			corner = (Place){longitude_near(corner.x, 0), CLAMP(corner.y, -90, 90)};
			vertex = direction_of(corner);
		}
		appendStringInfo(&test, "%s%.9g %.9g", i > 0 ? ", " : "", corner.x, corner.y);
		for (int side = 0; side < 3; side++)
			bounds_add(&box, side, vertex.along[side]);
	}
	appendStringInfo(&test, ")'::%s", format_type_be_qualified(type));
	return (ShapeWindow){test.data, as_floats(box)};
}

bool
window_overlaps(const ShapeWindow *window, const IndexBox *box)
{
	for (int side = 0; side < 3; side++)
		if (!(box->lo[side] <= window->box.hi[side] && box->hi[side] >= window->box.lo[side]))
			return false;
	return true;
}
