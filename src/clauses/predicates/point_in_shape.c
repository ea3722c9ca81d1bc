/*
 * point_in_shape.c
 *		A point in a box or a circle, as in "place <@ box '((0,0),(5,5))'".
 */
#include "clauses/translate.h"

#include "catalog/pg_type.h"

#include "clauses/constants.h"
#include "clauses/operands/distance.h"

static Region *
point_in_box(Translator *translator, List *coordinates, const BOX *box, bool want)
{
	Region *inside = limit_point(translator, coordinates, reals_between(box->low.x, box->high.x),
								 reals_between(box->low.y, box->high.y));

	return want ? inside
				: region_and(region_not(inside), limit_point(translator, coordinates,
															 keyset_not_null, keyset_not_null));
}

static Region *
point_in_circle(Translator *translator, List *coordinates, const CIRCLE *circle, bool want)
{
	return at_distances(translator, coordinates, circle->center,
						want ? reals_between(0, circle->radius)
							 : reals_between(circle->radius, INFINITY));
}

bool
is_point_in_shape(const Translator *translator, Node *node)
{
	OperatorKind kind = binary_operator_kind(node);

	return (kind == OP_CONTAINED || kind == OP_CONTAINS) &&
		   type_of(list_nth(((OpExpr *) node)->args, kind == OP_CONTAINS)).base == POINTOID;
}

Region *
translate_point_in_shape(Translator *translator, Node *node, bool want)
{
	Sides sides;
	List *coordinates;
	Oid shape;

	if (!read_sides(translator, binary_operator_kind(node), ((OpExpr *) node)->args, &sides))
		return decline(translator, reason_operator);
	shape = key_type(sides.constant->consttype).base;
	if (shape != BOXOID && shape != CIRCLEOID)
		return decline(translator, reason_operator);
	if ((coordinates = coordinates_of(translator, sides.operand)) == NIL)
		return decline_operand(translator, sides.operand);
	if (sides.constant->constisnull)
		return limit_point(translator, coordinates, keyset_empty, keyset_empty);
	if (shape == BOXOID)
		return point_in_box(translator, coordinates, DatumGetBoxP(sides.constant->constvalue),
							want);
	return point_in_circle(translator, coordinates, DatumGetCircleP(sides.constant->constvalue),
						   want);
}
