/*
 * nearby.c
 *		Values, ranges and areas that lie near one row of a sample.
 *
 * Each function takes an operand, which is an expression on the table's columns, and returns a
 * constant.  Those for ranges and areas return NULL where there is none.
 */
#include "tools/advice/nearby.h"

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/datum.h"
#include "utils/geo_decls.h"
#include "utils/lsyscache.h"
#include "utils/rangetypes.h"

#include "spectrum/space/base.h"

int
random_below(Neighbourhood *around, int limit)
{
	return (int) (next_uniform(&around->random) * limit);
}

/* It has a copy of the value. */
Const *
make_constant(Oid type, Datum value)
{
	int16 length;
	bool by_value;

	get_typlenbyval(type, &length, &by_value);
	if (length == -1)
		value = PointerGetDatum(PG_DETOAST_DATUM(value));
	return makeConst(type, -1, get_typcollation(type), length, datumCopy(value, by_value, length),
					 false, by_value);
}

/* Of the operand's base type. */
Const *
value_in_row(const Rows *rows, Node *operand, int row)
{
	Evaluator evaluator = evaluator_make(operand, rows, NULL);
	NullableDatum value = evaluate(&evaluator, row, 0);
	Oid type = getBaseType(exprType(operand));

	return value.isnull ? makeNullConst(type, -1, get_typcollation(type))
						: make_constant(type, value.value);
}

static NullableDatum
value_of_neighbour(Neighbourhood *around, const Evaluator *evaluator)
{
	return evaluate(evaluator, random_below(around, around->rows->n), 0);
}

static Direction
compare(TypeCacheEntry *type, Datum a, Datum b)
{
	int order = DatumGetInt32(FunctionCall2Coll(&type->cmp_proc_finfo, type->typcollation, a, b));

	return (order > 0) - (order < 0);
}

/*
 * The closest value that a neighbour has on one side of the centre's; failing that, the
 * centre's.
 */
Const *
value_nearby(Neighbourhood *around, Node *operand, Direction direction)
{
	Const *own = value_in_row(around->rows, operand, around->centre);
	TypeCacheEntry *type = lookup_type_cache(own->consttype, TYPECACHE_CMP_PROC_FINFO);
	Const *closest = own;
	Evaluator evaluator;

	if (direction == SAME || own->constisnull || !OidIsValid(type->cmp_proc))
		return own;
	evaluator = evaluator_make(operand, around->rows, NULL);
	for (int i = 0; i < around->neighbours; i++)
	{
		NullableDatum other = value_of_neighbour(around, &evaluator);

		if (!other.isnull && compare(type, other.value, own->constvalue) == direction &&
			(closest == own || compare(type, closest->constvalue, other.value) == direction))
			closest = make_constant(own->consttype, other.value);
	}
	return closest;
}

/* For "period @> $1". */
Const *
start_of_range(const Neighbourhood *around, Node *operand)
{
	const Const *range = value_in_row(around->rows, operand, around->centre);
	TypeCacheEntry *type = lookup_type_cache(range->consttype, TYPECACHE_RANGE_INFO);
	RangeBound lower;
	RangeBound upper;
	bool empty;

	if (range->constisnull)
		return NULL;
	range_deserialize(type, DatumGetRangeTypeP(range->constvalue), &lower, &upper, &empty);
	return empty || lower.infinite ? NULL : make_constant(type->rngelemtype->type_id, lower.val);
}

/* For "column <@ $1".  Making a range of a type that is not built in may run a user's function. */
Const *
range_nearby(Neighbourhood *around, Node *operand, Oid range_type)
{
	TypeCacheEntry *type = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
	const Const *from = value_nearby(around, operand, BELOW);
	const Const *to = value_nearby(around, operand, ABOVE);
	RangeBound lower = {.val = from->constvalue, .inclusive = true, .lower = true};
	RangeBound upper = {.val = to->constvalue, .inclusive = true};

	if (range_type >= FirstNormalObjectId || from->constisnull ||
		from->consttype != type->rngelemtype->type_id)
		return NULL;
	return make_constant(range_type, RangeTypePGetDatum(range_between(type, &lower, &upper)));
}

/* For "place <@ $1": a box or a circle around the centre's point, out to its closest neighbour. */
Const *
area_nearby(Neighbourhood *around, Node *operand, Oid area_type)
{
	const Const *own = value_in_row(around->rows, operand, around->centre);
	Evaluator evaluator = evaluator_make(operand, around->rows, NULL);
	double reach = INFINITY;
	Point centre;
	CIRCLE circle;
	BOX box;

	if (own->constisnull)
		return NULL;
	centre = *DatumGetPointP(own->constvalue);
	for (int i = 0; i < around->neighbours; i++)
	{
		NullableDatum value = value_of_neighbour(around, &evaluator);
		const Point *other = value.isnull ? NULL : DatumGetPointP(value.value);

		if (other)
			reach = fmin(reach, hypot(other->x - centre.x, other->y - centre.y));
	}
	circle = (CIRCLE){centre, reach};
	box = (BOX){{centre.x + reach, centre.y + reach}, {centre.x - reach, centre.y - reach}};
	return make_constant(area_type,
						 area_type == BOXOID ? BoxPGetDatum(&box) : CirclePGetDatum(&circle));
}
