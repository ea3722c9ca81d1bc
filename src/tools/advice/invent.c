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
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "spectrum/space/base.h"
#include "tools/advice/json_keys.h"
#include "tools/advice/values.h"

#define MOST_NEIGHBOURS 500
#define LIST_LENGTH 3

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

/* Replaces an unknown value with one of its type, if a built-in cast gives that. */
static void
put(ListCell *place, Const *value)
{
	Oid type = getBaseType(exprType(lfirst(place)));
	Node *cast = NULL;

	if (value == NULL || !is_unknown(lfirst(place)))
		return;
	if (value->consttype == type)
		lfirst(place) = value;
	else if (value->consttype < FirstNormalObjectId && type < FirstNormalObjectId)
		cast = coerce_to_target_type(NULL, (Node *) value, value->consttype, type, -1,
									 COERCION_ASSIGNMENT, COERCE_IMPLICIT_CAST, -1);
	if (cast)
		lfirst(place) = evaluate_expr((Expr *) cast, type, -1, exprCollation(lfirst(place)));
}

static void
put_text(ListCell *place, const char *text)
{
	if (exprType(lfirst(place)) == TEXTOID)
		put(place, make_constant(TEXTOID, CStringGetTextDatum(text)));
}

/* For an unknown value that the operand is compared with. */
static void
put_nearby(Inventor *inventor, ListCell *place, Node *operand, Direction direction)
{
	if (is_unknown(lfirst(place)) && !has_unknown(operand))
		put(place, value_nearby(&inventor->around, operand, direction));
}

static const List *
common_keys(Inventor *inventor, Node *documents)
{
	int known = 0;

	while (known < list_length(inventor->documents) &&
		   !equal(list_nth(inventor->documents, known), documents))
		known++;
	if (known == list_length(inventor->documents))
	{
		inventor->documents = lappend(inventor->documents, documents);
		inventor->keys =
			lappend(inventor->keys, json_common_keys(inventor->around.rows, documents));
	}
	return list_nth(inventor->keys, known);
}

/* The documents' common keys take turns, so that two filters test two keys.  NULL if none fits. */
static const char *
next_key(Inventor *inventor, Node *documents, Datum centre)
{
	const List *keys = common_keys(inventor, documents);

	for (int i = 0; i < list_length(keys); i++)
	{
		const char *key = strVal(list_nth(keys, inventor->next_key++ % list_length(keys)));

		if (!inventor->wants_number || json_has_number(centre, key))
			return key;
	}
	return NULL;
}

static void
fill_json(Inventor *inventor, const OpExpr *call, Node *documents, ListCell *place)
{
	const Const *centre = value_nearby(&inventor->around, documents, SAME);
	const char *key =
		centre->constisnull ? NULL : next_key(inventor, documents, centre->constvalue);

	if (key == NULL)
		return;
	if (call->opfuncid == F_JSONB_CONTAINS)
		put(place, make_constant(JSONBOID, json_part(centre->constvalue, key)));
	else
		put_text(place, key);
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
	Oid own = getBaseType(exprType(operand));
	Oid wanted = getBaseType(exprType(lfirst(place)));
	bool is_test = call->opresulttype == BOOLOID;

	if (!is_unknown(lfirst(place)) || has_unknown(operand))
		return;
	if (call->opfuncid == F_JSONB_CONTAINS || call->opfuncid == F_JSONB_OBJECT_FIELD ||
		call->opfuncid == F_JSONB_OBJECT_FIELD_TEXT)
		fill_json(inventor, call, operand, place);
	else if (is_test && type_is_range(own) && !type_is_range(wanted))
		put(place, start_of_range(&inventor->around, operand));
	else if (is_test && type_is_range(wanted) && !type_is_range(own))
		put(place, range_nearby(&inventor->around, operand, wanted));
	else if (is_test && own == POINTOID && (wanted == BOXOID || wanted == CIRCLEOID))
		put(place, area_nearby(&inventor->around, operand, wanted));
	else if (is_test || call->opfuncid == F_POINT_DISTANCE)
		put_nearby(inventor, place, operand, direction_of(call->opno, reversed));
	if (is_equality((Node *) call))
		inventor->equated = lappend(inventor->equated, operand);
}

/* The first element of an IN list is the centre's value.  The others are from random rows. */
static void
fill_list(Inventor *inventor, ScalarArrayOpExpr *test)
{
	Neighbourhood *around = &inventor->around;
	Oid element = get_base_element_type(exprType(lsecond(test->args)));
	Node *operand = linitial(test->args);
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
	foreach(cell, IsA(list, ArrayExpr) && !has_unknown(operand) ? list->elements : NIL)
	{
		bool is_centre = test->useOr && foreach_current_index(cell) == 0;
		int row = is_centre ? around->centre : random_below(around, around->rows->n);

		if (is_unknown(lfirst(cell)))
			put(cell, value_in_row(around->rows, operand, row));
	}
}

static void
fill_arguments(Inventor *inventor, FuncExpr *call)
{
	const char *name = call->funcid < FirstNormalObjectId ? get_func_name(call->funcid) : "";

	for (size_t i = 0; i < lengthof(usual_arguments); i++)
		if (strcmp(name, usual_arguments[i].function) == 0 &&
			usual_arguments[i].position < list_length(call->args))
			put_text(list_nth_cell(call->args, usual_arguments[i].position),
					 usual_arguments[i].value);
	if (strcmp(name, "overlaps") == 0)
	{
		put_nearby(inventor, list_nth_cell(call->args, 2), linitial(call->args), BELOW);
		put_nearby(inventor, list_nth_cell(call->args, 3), lsecond(call->args), SAME);
	}
}

/* As in "(a, b) > ($1, $2)". */
static void
fill_row(Inventor *inventor, RowCompareExpr *test)
{
	ListCell *operand;
	ListCell *place;

	forboth(operand, test->largs, place, test->rargs)
		put_nearby(inventor, place, lfirst(operand),
				   direction_of(linitial_oid(test->opnos), false));
}

/* From the inside out, since a comparison needs the value of its operand. */
static bool
fill_all(Node *node, void *context)
{
	Inventor *inventor = context;
	bool wanted_number = inventor->wants_number;

	if (node == NULL)
		return false;
	if (IsA(node, CoerceViaIO) || IsA(node, FuncExpr))
		inventor->wants_number =
			TypeCategory(exprType(node)) == TYPCATEGORY_NUMERIC &&
			(IsA(node, CoerceViaIO) || ((FuncExpr *) node)->funcformat == COERCE_EXPLICIT_CAST);
	expression_tree_walker(node, fill_all, inventor);
	inventor->wants_number = wanted_number;
	if ((IsA(node, OpExpr) || IsA(node, DistinctExpr)) && list_length(((OpExpr *) node)->args) == 2)
		fill_operator(inventor, (OpExpr *) node);
	else if (IsA(node, ScalarArrayOpExpr))
		fill_list(inventor, (ScalarArrayOpExpr *) node);
	else if (IsA(node, FuncExpr))
		fill_arguments(inventor, (FuncExpr *) node);
	else if (IsA(node, RowCompareExpr))
		fill_row(inventor, (RowCompareExpr *) node);
	return false;
}

/*
 * Applications ask for rare values, such as state = 'waiting', far more often than their share of
 * the rows.  So every second centre differs from the last one in a value that is asked for.
 */
static int
choose_centre(Inventor *inventor)
{
	int row = random_below(&inventor->around, inventor->around.rows->n);
	Evaluator evaluator;
	Node *operand;
	Const *last;

	if (inventor->ninvented++ % 2 == 0 || inventor->equated == NIL)
		return row;
	operand = list_nth(inventor->equated,
					   random_below(&inventor->around, list_length(inventor->equated)));
	evaluator = evaluator_make(operand, inventor->around.rows, NULL);
	last = value_nearby(&inventor->around, operand, SAME);
	for (int i = 0; i < MOST_NEIGHBOURS && !last->constisnull; i++)
	{
		NullableDatum value = evaluate(&evaluator, row, 0);

		if (!value.isnull &&
			!datum_image_eq(value.value, last->constvalue, last->constbyval, last->constlen))
			break;
		row = random_below(&inventor->around, inventor->around.rows->n);
	}
	return row;
}

/* Copies of the filters with values around a new centre.  The sample must have a row. */
List *
invent_values(Inventor *inventor, List *filters)
{
	List *filled = NIL;
	ListCell *cell;

	inventor->around.centre = choose_centre(inventor);
	inventor->equated = NIL;
	inventor->around.neighbours =
		(int) (2 * pow(MOST_NEIGHBOURS / 2.0, next_uniform(&inventor->around.random)));
	inventor->next_key = random_below(&inventor->around, PG_INT16_MAX);
	foreach(cell, filters)
	{
		Node *filter = copyObject(lfirst(cell));

		fill_all(filter, inventor);
		if (!has_unknown(filter))
			filled = lappend(filled, filter);
	}
	return filled;
}
