/*
 * invent.c
 *		Inventing the values that a query does not give, from the table's own rows.
 *
 * Applications mostly ask for rows that exist.  So one random row is the centre, and the values are
 * chosen to let it pass: "a = $1" gets its value of a, and "b < $2" a value of b that is somewhat
 * above its own.  A filter for which no value can be invented is left out.
 */
#include "tools/advice/invent.h"

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rangetypes.h"

#include "spectrum/space/base.h"
#include "tools/advice/json_keys.h"
#include "tools/advice/values.h"

/* The closest of n random rows is about 1/n of the table away. */
#define MOST_NEIGHBOURS 500
#define LIST_LENGTH 3

#if PG_VERSION_NUM >= 160000
#define range_between(type, lower, upper) make_range(type, lower, upper, false, NULL)
#else
#define range_between(type, lower, upper) make_range(type, lower, upper, false)
#endif

typedef enum Direction
{
	BELOW = -1,
	SAME = 0,
	ABOVE = 1
} Direction;

/* Arguments of type text that choose how a built-in function works, and a usual choice. */
static const struct
{
	const char *function;
	int position;
	const char *value;
} usual_arguments[] = {
	{"date_trunc", 0, "month"}, {"date_trunc", 2, "UTC"}, {"date_part", 0, "year"},
	{"extract", 0, "year"},		{"timezone", 0, "UTC"},	  {"int4range", 2, "[)"},
	{"int8range", 2, "[)"},		{"numrange", 2, "[)"},	  {"daterange", 2, "[)"},
	{"tsrange", 2, "[)"},		{"tstzrange", 2, "[)"}};

static int
choose(Inventor *inventor, int among)
{
	return (int) (next_uniform(&inventor->random) * among);
}

static Node *
make_constant(Oid type, NullableDatum value)
{
	int16 length;
	bool by_value;

	get_typlenbyval(type, &length, &by_value);
	if (!value.isnull && length == -1)
		value.value = PointerGetDatum(PG_DETOAST_DATUM(value.value));
	return (Node *) makeConst(type, -1, get_typcollation(type), length,
							  value.isnull ? 0 : datumCopy(value.value, by_value, length),
							  value.isnull, by_value);
}

static Node *
make_text(const char *text)
{
	return make_constant(TEXTOID, (NullableDatum){CStringGetTextDatum(text), false});
}

static int
compare(TypeCacheEntry *type, Datum a, Datum b)
{
	int order = DatumGetInt32(FunctionCall2Coll(&type->cmp_proc_finfo, type->typcollation, a, b));

	return (order > 0) - (order < 0);
}

/* The operand's value in a row, or the closest that some random rows have on one side of that. */
static Const *
value_near(Inventor *inventor, Node *operand, int row, Direction direction)
{
	Evaluator evaluator = evaluator_make(operand, inventor->rows, NULL);
	TypeCacheEntry *type =
		lookup_type_cache(getBaseType(exprType(operand)), TYPECACHE_CMP_PROC_FINFO);
	Const *own = (Const *) make_constant(type->type_id, evaluate(&evaluator, row, 0));
	Const *closest = own;

	if (direction == SAME || own->constisnull || !OidIsValid(type->cmp_proc))
		return own;
	for (int i = 0; i < inventor->neighbours; i++)
	{
		NullableDatum other = evaluate(&evaluator, choose(inventor, inventor->rows->n), 0);

		if (!other.isnull && compare(type, other.value, own->constvalue) == direction &&
			(closest == own || compare(type, closest->constvalue, other.value) == direction))
			closest = (Const *) make_constant(type->type_id, other);
	}
	return closest;
}

/* The value as the type that an unknown one has; failing that, the unknown one itself. */
static Node *
in_place_of(Node *unknown, Const *value)
{
	Oid type = getBaseType(exprType(unknown));
	Node *cast = NULL;

	if (value->consttype == type)
		return (Node *) value;
	if (value->consttype < FirstNormalObjectId && type < FirstNormalObjectId)
		cast = coerce_to_target_type(NULL, (Node *) value, value->consttype, type, -1,
									 COERCION_ASSIGNMENT, COERCE_IMPLICIT_CAST, -1);
	return cast ? (Node *) evaluate_expr((Expr *) cast, type, -1, exprCollation(unknown)) : unknown;
}

/* Replaces an unknown value that the operand is compared with. */
static void
fill(Inventor *inventor, ListCell *place, Node *operand, int row, Direction direction)
{
	if (is_unknown(lfirst(place)) && !has_unknown(operand))
		lfirst(place) = in_place_of(lfirst(place), value_near(inventor, operand, row, direction));
}

/* The documents' common keys take turns, so that two filters test two keys.  NULL if none. */
static const char *
next_key(Inventor *inventor, Node *documents)
{
	int known = 0;
	const List *keys;

	while (known < list_length(inventor->documents) &&
		   !equal(list_nth(inventor->documents, known), documents))
		known++;
	if (known == list_length(inventor->documents))
	{
		inventor->documents = lappend(inventor->documents, documents);
		inventor->keys = lappend(inventor->keys, json_common_keys(inventor->rows, documents));
	}
	keys = list_nth(inventor->keys, known);
	return keys ? strVal(list_nth(keys, inventor->next_key++ % list_length(keys))) : NULL;
}

static void
fill_json(Inventor *inventor, const OpExpr *call, Node *documents, ListCell *place)
{
	const Const *centre = value_near(inventor, documents, inventor->centre, SAME);
	const char *key = next_key(inventor, documents);

	if (key == NULL || centre->constisnull)
		return;
	if (call->opfuncid == F_JSONB_CONTAINS)
		lfirst(place) =
			make_constant(JSONBOID, (NullableDatum){json_part(centre->constvalue, key), false});
	else if (exprType(lfirst(place)) == TEXTOID)
		lfirst(place) = make_text(key);
}

/* For "period @> $1", the start of the centre's period. */
static void
fill_instant(Inventor *inventor, Node *periods, ListCell *place)
{
	const Const *period = value_near(inventor, periods, inventor->centre, SAME);
	TypeCacheEntry *type = lookup_type_cache(period->consttype, TYPECACHE_RANGE_INFO);
	RangeBound lower;
	RangeBound upper;
	bool empty = true;

	if (!period->constisnull)
		range_deserialize(type, DatumGetRangeTypeP(period->constvalue), &lower, &upper, &empty);
	if (!empty && !lower.infinite)
		lfirst(place) =
			in_place_of(lfirst(place), (Const *) make_constant(type->rngelemtype->type_id,
															   (NullableDatum){lower.val, false}));
}

/* For "column <@ $1", a range around the centre's value. */
static void
fill_period(Inventor *inventor, Node *operand, ListCell *place)
{
	TypeCacheEntry *type =
		lookup_type_cache(getBaseType(exprType(lfirst(place))), TYPECACHE_RANGE_INFO);
	const Const *from = value_near(inventor, operand, inventor->centre, BELOW);
	const Const *to = value_near(inventor, operand, inventor->centre, ABOVE);
	RangeBound lower = {.val = from->constvalue, .inclusive = true, .lower = true};
	RangeBound upper = {.val = to->constvalue, .inclusive = true};

	if (type->type_id < FirstNormalObjectId && !from->constisnull &&
		from->consttype == type->rngelemtype->type_id)
		lfirst(place) = make_constant(
			type->type_id,
			(NullableDatum){RangeTypePGetDatum(range_between(type, &lower, &upper)), false});
}

/* Where a value must lie for "operand op value" to hold, or with "reversed" "value op operand". */
static Direction
direction_of(Oid comparison, bool reversed)
{
	RegProcedure estimator = get_oprrest(comparison);

	if (estimator == F_SCALARLTSEL || estimator == F_SCALARLESEL)
		return reversed ? BELOW : ABOVE;
	if (estimator == F_SCALARGTSEL || estimator == F_SCALARGESEL)
		return reversed ? ABOVE : BELOW;
	return SAME;
}

static void
fill_operator(Inventor *inventor, OpExpr *call)
{
	bool reversed = is_unknown(linitial(call->args));
	ListCell *place = list_nth_cell(call->args, !reversed);
	Node *operand = list_nth(call->args, reversed);
	bool of_ranges;
	bool to_range;

	if (!is_unknown(lfirst(place)) || has_unknown(operand))
		return;
	of_ranges = type_is_range(getBaseType(exprType(operand)));
	to_range = type_is_range(getBaseType(exprType(lfirst(place))));
	if (call->opfuncid == F_JSONB_CONTAINS || call->opfuncid == F_JSONB_OBJECT_FIELD ||
		call->opfuncid == F_JSONB_OBJECT_FIELD_TEXT)
		fill_json(inventor, call, operand, place);
	else if (call->opresulttype != BOOLOID)
		return;
	else if (of_ranges && !to_range)
		fill_instant(inventor, operand, place);
	else if (to_range && !of_ranges)
		fill_period(inventor, operand, place);
	else
		fill(inventor, place, operand, inventor->centre, direction_of(call->opno, reversed));
	if (is_equality((Node *) call))
		inventor->equated = lappend(inventor->equated, operand);
}

static void
fill_list(Inventor *inventor, ScalarArrayOpExpr *test)
{
	Oid element = get_base_element_type(exprType(lsecond(test->args)));
	ArrayExpr *list;
	ListCell *cell;

	if (is_unknown(lsecond(test->args)) && OidIsValid(element))
	{
		list = makeNode(ArrayExpr);
		list->array_typeid = get_array_type(element);
		list->array_collid = get_typcollation(element);
		list->element_typeid = element;
		for (int i = 0; i < LIST_LENGTH; i++)
			list->elements = lappend(list->elements, make_unknown(element));
		lsecond(test->args) = list;
	}
	list = lsecond(test->args);
	foreach(cell, IsA(list, ArrayExpr) ? list->elements : NIL)
		fill(inventor, cell, linitial(test->args),
			 test->useOr && foreach_current_index(cell) == 0 ? inventor->centre
															 : choose(inventor, inventor->rows->n),
			 SAME);
}

static void
fill_arguments(Inventor *inventor, FuncExpr *call)
{
	const char *name = call->funcid < FirstNormalObjectId ? get_func_name(call->funcid) : "";

	for (size_t i = 0; i < lengthof(usual_arguments); i++)
	{
		ListCell *place = usual_arguments[i].position < list_length(call->args)
							  ? list_nth_cell(call->args, usual_arguments[i].position)
							  : NULL;

		if (place && strcmp(name, usual_arguments[i].function) == 0 && is_unknown(lfirst(place)) &&
			exprType(lfirst(place)) == TEXTOID)
			lfirst(place) = make_text(usual_arguments[i].value);
	}
	if (strcmp(name, "overlaps") == 0)
	{
		fill(inventor, list_nth_cell(call->args, 2), linitial(call->args), inventor->centre, BELOW);
		fill(inventor, list_nth_cell(call->args, 3), lsecond(call->args), inventor->centre, SAME);
	}
}

/* From the inside out, since a comparison needs the value of its operand. */
static bool
fill_all(Node *node, void *inventor)
{
	ListCell *cell;

	if (node == NULL)
		return false;
	expression_tree_walker(node, fill_all, inventor);
	if ((IsA(node, OpExpr) || IsA(node, DistinctExpr)) && list_length(((OpExpr *) node)->args) == 2)
		fill_operator(inventor, (OpExpr *) node);
	else if (IsA(node, ScalarArrayOpExpr))
		fill_list(inventor, (ScalarArrayOpExpr *) node);
	else if (IsA(node, FuncExpr))
		fill_arguments(inventor, (FuncExpr *) node);
	else if (IsA(node, RowCompareExpr))
		foreach(cell, ((RowCompareExpr *) node)->rargs)
			fill(inventor, cell,
				 list_nth(((RowCompareExpr *) node)->largs, foreach_current_index(cell)),
				 ((Inventor *) inventor)->centre,
				 direction_of(linitial_oid(((RowCompareExpr *) node)->opnos), false));
	return false;
}

/*
 * Applications ask for rare values, such as state = 'waiting', far more often than their share of
 * the rows.  So every second centre differs from the last one in a value that is asked for.
 */
static int
choose_centre(Inventor *inventor)
{
	int row = choose(inventor, inventor->rows->n);
	Evaluator evaluator;
	Node *operand;
	Const *last;

	if (inventor->ninvented++ % 2 == 0 || inventor->equated == NIL)
		return row;
	operand = list_nth(inventor->equated, choose(inventor, list_length(inventor->equated)));
	evaluator = evaluator_make(operand, inventor->rows, NULL);
	last = value_near(inventor, operand, inventor->centre, SAME);
	for (int i = 0; i < MOST_NEIGHBOURS && !last->constisnull; i++)
	{
		NullableDatum value = evaluate(&evaluator, row, 0);

		if (!value.isnull &&
			!datum_image_eq(value.value, last->constvalue, last->constbyval, last->constlen))
			break;
		row = choose(inventor, inventor->rows->n);
	}
	return row;
}

/* Copies of the filters with values around a new centre.  The sample must have a row. */
List *
invent_values(Inventor *inventor, List *filters)
{
	List *filled = NIL;
	ListCell *cell;

	inventor->centre = choose_centre(inventor);
	inventor->equated = NIL;
	inventor->neighbours = (int) (2 * pow(MOST_NEIGHBOURS / 2.0, next_uniform(&inventor->random)));
	inventor->next_key = choose(inventor, PG_INT16_MAX);
	foreach(cell, filters)
	{
		Node *filter = copyObject(lfirst(cell));

		fill_all(filter, inventor);
		if (!has_unknown(filter))
			filled = lappend(filled, filter);
	}
	return filled;
}
