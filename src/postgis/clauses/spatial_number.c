/*
 * spatial_number.c
 *		Operands that are made from a shape: ST_X(), ST_Y(), and its distance from a constant.
 */
#include "clauses/operand.h"

#include "clauses/operands/distance.h"
#include "postgis/clauses/spatial_test.h"

/* These are NULL for an empty point, and raise an error for anything but a point. */
static Region *
restrict_coordinate(Translator *translator, SpatialCall call, KeySet set)
{
	RowShape shape;

	if (!row_shape_find(translator, linitial(call.arguments), &shape))
		return NULL;
	if (shape.first_part < 0)
		return decline(translator, reason_operator);
	set = keyset_contains(set, KEY_NULL) ? keyset_union(set, keyset_range(KEY_NAN, KEY_NAN))
										 : keyset_subtract(set, keyset_range(KEY_NAN, KEY_NAN));
	return restrict_operand(translator, list_nth(shape.coordinates, call.function == SPATIAL_Y),
							set);
}

/* All distances up to some, or all beyond. */
static Region *
restrict_spatial_distance(Translator *translator, SpatialCall call, KeySet set)
{
	KeySet distances = keyset_intersect(set, reals_between(0, INFINITY));
	SpatialTest test;
	bool near;

	if (!spatial_test_read(translator, call, &test))
		return NULL;
	if (keyset_contains(set, KEY_NULL))
		return decline(translator, reason_operator);
	if (test.constant->constisnull || distances.n == 0)
		return row_shape_none(&test.row);
	near = distances.ranges->lo == 0;
	if (distances.n > 1 || near == (distances.ranges->hi == KEY_POS_INF))
		return decline(translator, reason_operator);
	test.function = SPATIAL_DWITHIN;
	test.distance =
		key_to_double(KEYS_REAL, near ? distances.ranges->hi : distances.ranges->lo - 1);
	return spatial_test_rows(&test, near).region;
}

bool
is_spatial_number(const Translator *translator, Node *operand)
{
	SpatialFunction function = spatial_call(operand).function;

	return function == SPATIAL_DISTANCE || function == SPATIAL_X || function == SPATIAL_Y;
}

Region *
restrict_spatial_number(Translator *translator, Node *operand, KeySet set)
{
	SpatialCall call = spatial_call(operand);

	return call.function == SPATIAL_DISTANCE ? restrict_spatial_distance(translator, call, set)
											 : restrict_coordinate(translator, call, set);
}
