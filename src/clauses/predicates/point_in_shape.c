/*
 * point_in_shape.c
 *		A point in a box or a circle.
 */
#include "clauses/translate.h"

#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"

#include "clauses/constants.h"
#include "clauses/operands/distance.h"

static Region *
point_in_shape(Translator *translator, Node *point, const Const *shape, bool want)
{
	List *coordinates = coordinates_of(point);
	const BOX *box;
	Region *region;

	if (coordinates != NIL && shape->consttype == CIRCLEOID)
	{
		const CIRCLE *circle = DatumGetCircleP(shape->constvalue);

		return at_distances(translator, coordinates, circle->center,
							want ? reals_between(0, circle->radius)
								 : reals_between(circle->radius, INFINITY));
	}
	if (coordinates == NIL || shape->consttype != BOXOID)
		return decline(translator, reason_operator);
	box = DatumGetBoxP(shape->constvalue);
	region = limit_point(translator, coordinates, reals_between(box->low.x, box->high.x),
						 reals_between(box->low.y, box->high.y));
	return want ? region
				: region_and(region_not(region), limit_point(translator, coordinates,
															 keyset_not_null, keyset_not_null));
}

bool
is_point_in_shape(const Translator *translator, Node *node)
{
	OperatorKind kind = binary_operator_kind(node);

	return (kind == OP_CONTAINED || kind == OP_CONTAINS) &&
		   exprType(list_nth(((OpExpr *) node)->args, kind == OP_CONTAINS)) == POINTOID;
}

Region *
translate_point_in_shape(Translator *translator, Node *node, bool want)
{
	Sides sides;

	if (!read_sides(translator, binary_operator_kind(node), ((OpExpr *) node)->args, &sides))
		return decline(translator, reason_operator);
	if (sides.constant->constisnull)
		return region_constant(false);
	return point_in_shape(translator, sides.operand, sides.constant, want);
}
