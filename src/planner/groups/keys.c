/*
 * keys.c
 *		Reading an expression that rows are grouped by, as a column and the width of its buckets.
 *
 * The expression is taken apart from the outside in.  Each step says how wide a bucket of its
 * argument is, given those of its result: "date_trunc('week', day)" has buckets of 7 days in "day".
 * Only the number of buckets matters, so a month is taken to have its mean length.
 */
#include "planner/groups/keys.h"

#include <float.h>

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/datetime.h"
#include "utils/fmgroids.h"
#include "utils/timestamp.h"

#include "clauses/casts.h"
#include "clauses/constants.h"
#include "clauses/decimals.h"
#include "clauses/operands/calendar_units.h"
#include "clauses/operands/offset.h"

#define DAY_LENGTH ((double) USECS_PER_DAY)
#define YEAR_LENGTH (365.2425 * DAY_LENGTH)

/* Keys count from a Saturday, and weeks from Monday. */
#define FIRST_MONDAY (2 * DAY_LENGTH)

typedef struct CalendarUnit
{
	int unit;
	double length; /* in microseconds */
	double cycle;  /* the values that extract() gives before they come round */
} CalendarUnit;

static const CalendarUnit calendar_units[] = {
	{DTK_SECOND, USECS_PER_SEC, INFINITY},
	{DTK_MINUTE, USECS_PER_MINUTE, MINS_PER_HOUR},
	{DTK_HOUR, USECS_PER_HOUR, HOURS_PER_DAY},
	{DTK_DAY, DAY_LENGTH, 31},
	{DTK_DOW, DAY_LENGTH, 7},
	{DTK_ISODOW, DAY_LENGTH, 7},
	{DTK_DOY, DAY_LENGTH, 366},
	{DTK_WEEK, 7 * DAY_LENGTH, 53},
	{DTK_MONTH, YEAR_LENGTH / MONTHS_PER_YEAR, MONTHS_PER_YEAR},
	{DTK_QUARTER, YEAR_LENGTH / 4, 4},
	{DTK_YEAR, YEAR_LENGTH, INFINITY},
	{DTK_ISOYEAR, YEAR_LENGTH, INFINITY},
	{DTK_DECADE, 10 * YEAR_LENGTH, INFINITY},
	{DTK_CENTURY, 100 * YEAR_LENGTH, INFINITY},
};

/* Returns the argument of one step, or NULL if that step is not known. */
typedef Node *(*StepReader)(Translator *translator, Node *node, GroupKey *key);

/* The argument is cut to multiples of "width" from "origin". */
static void
coarsen(GroupKey *key, double width, double origin)
{
	if (width <= key->width)
		return;
	key->width = width;
	key->origin = origin;
}

/* The argument's unit is "factor" times finer than the result's. */
static void
rescale(GroupKey *key, double factor)
{
	key->width *= factor;
	key->origin *= factor;
}

/* A constant number or interval that is above 0; else 0. */
static double
positive_constant(Translator *translator, Node *node)
{
	const Const *constant = constant_of(translator, node);
	Scale scale = constant ? key_type(constant->consttype).scale : SCALE_NONE;
	double value =
		scale_has_distance(scale) ? key_to_double(scale_kind(scale), constant_key(constant)) : 0;

	return isfinite(value) && value > 0 ? value : 0;
}

static int
unit_named(Translator *translator, Node *node)
{
	const Const *name = constant_of(translator, node);

	return name && !name->constisnull ? calendar_unit(name) : UNKNOWN_UNIT;
}

/* Days start at the session's midnight. */
static double
local_origin(Node *time)
{
	struct pg_tm fields;
	fsec_t fraction;
	int seconds_west = 0;

	if (type_of(time).scale == SCALE_TIMESTAMPTZ)
		timestamp2tm(0, &seconds_west, &fields, &fraction, NULL, NULL);
	return (double) seconds_west * USECS_PER_SEC;
}

/* date_trunc(), extract() and date_part(). */
static Node *
read_calendar_step(Translator *translator, Node *node, GroupKey *key)
{
	bool extracts = is_extract(translator, node);
	const CalendarUnit *found = NULL;
	Node *time;
	int unit;

	if (!extracts && !is_date_trunc(translator, node))
		return NULL;
	time = lsecond(((FuncExpr *) node)->args);
	unit = unit_named(translator, linitial(((FuncExpr *) node)->args));
	for (size_t i = 0; i < lengthof(calendar_units); i++)
		found = calendar_units[i].unit == unit ? &calendar_units[i] : found;
	if (extracts && unit == DTK_EPOCH)
		rescale(key, USECS_PER_SEC);
	else if (found == NULL || (extracts && unit == DTK_SECOND) ||
			 type_of(time).scale == SCALE_INTERVAL)
		return NULL;
	else
	{
		if (extracts)
		{
			key->cycle = fmin(key->cycle, ceil(found->cycle / fmax(key->width, 1)));
			rescale(key, found->length);
		}
		coarsen(key, found->length, local_origin(time) + (unit == DTK_WEEK ? FIRST_MONDAY : 0));
	}
	if (type_of(time).scale == SCALE_DATE)
		rescale(key, 1 / DAY_LENGTH);
	return time;
}

static Node *
read_date_bin(Translator *translator, Node *node, GroupKey *key)
{
	double stride = is_date_bin(translator, node)
						? positive_constant(translator, linitial(((FuncExpr *) node)->args))
						: 0;
	const Const *origin =
		stride > 0 ? constant_of(translator, lthird(((FuncExpr *) node)->args)) : NULL;

	if (origin == NULL || !key_is_finite(constant_key(origin)))
		return NULL;
	coarsen(key, stride, (double) constant_key(origin));
	return lsecond(((FuncExpr *) node)->args);
}

/* Steps that keep values apart, but for what a change of type loses. */
static Node *
read_conversion(Translator *translator, Node *node, GroupKey *key)
{
	Node *argument = cast_argument(node);
	OffsetOperand offset;
	Scale from;
	Scale to = type_of(node).scale;

	if (is_at_time_zone(translator, node))
		return contain_var_clause(linitial(((FuncExpr *) node)->args))
				   ? NULL
				   : lsecond(((FuncExpr *) node)->args);
	if (IsA(node, CoalesceExpr) && list_length(((CoalesceExpr *) node)->args) == 2 &&
		IsA(lsecond(((CoalesceExpr *) node)->args), Const))
		return linitial(((CoalesceExpr *) node)->args);
	if (argument == NULL && is_offset(translator, node) && read_offset(translator, node, &offset) &&
		!offset.isnull)
		argument = offset.operand;
	if (argument == NULL)
		return NULL;

	from = type_of(argument).scale;
	if (to == SCALE_DATE && from != SCALE_DATE)
	{
		rescale(key, DAY_LENGTH);
		coarsen(key, DAY_LENGTH, local_origin(argument));
	}
	else if (from == SCALE_DATE && to != SCALE_DATE)
	{
		key->origin -= local_origin(node);
		rescale(key, 1 / DAY_LENGTH);
	}
	else if (from == SCALE_REAL && to == SCALE_INTEGER)
		coarsen(key, 1, -0.5);
	return argument;
}

static Node *
round_to_places(Node *number, int places, GroupKey *key)
{
	double width = pow(10, -CLAMP(places, -DBL_DIG, DBL_DIG));

	coarsen(key, width, -width / 2);
	return number;
}

/* Rounding, and division by a constant, as in "floor(price / 10)". */
static Node *
read_arithmetic(Translator *translator, Node *node, GroupKey *key)
{
	List *arguments = is_opclause(node)		? ((OpExpr *) node)->args
					  : IsA(node, FuncExpr) ? ((FuncExpr *) node)->args
											: NIL;
	const Const *places;
	double divisor;

	switch (is_opclause(node) ? ((OpExpr *) node)->opfuncid : function_called(node))
	{
		case F_FLOOR_FLOAT8:
		case F_FLOOR_NUMERIC:
		case F_CEIL_FLOAT8:
		case F_CEIL_NUMERIC:
		case F_TRUNC_FLOAT8:
		case F_TRUNC_NUMERIC:
			coarsen(key, 1, 0);
			return linitial(arguments);
		case F_ROUND_FLOAT8:
			coarsen(key, 1, -0.5);
			return linitial(arguments);
		case F_NUMERIC_NUMERIC_INT4:
			return round_to_places(linitial(arguments), places_of_typmod(exprTypmod(node)), key);
		case F_ROUND_NUMERIC_INT4:
			places = constant_of(translator, lsecond(arguments));
			return places && !places->constisnull
					   ? round_to_places(linitial(arguments), DatumGetInt32(places->constvalue),
										 key)
					   : NULL;
		case F_INT24DIV:
		case F_INT4DIV:
		case F_INT8DIV:
		case F_INT84DIV:
			coarsen(key, 1, 0);
			break;
		case F_FLOAT8DIV:
		case F_FLOAT48DIV:
		case F_NUMERIC_DIV:
			break;
		default:
			return NULL;
	}
	if ((divisor = positive_constant(translator, lsecond(arguments))) == 0)
		return NULL;
	rescale(key, divisor);
	return linitial(arguments);
}

static const StepReader step_readers[] = {read_conversion, read_calendar_step, read_date_bin,
										  read_arithmetic};

/* Returns false unless it is a column of the translator's statistic, under steps that are known. */
bool
read_group_key(Translator *translator, Node *expression, GroupKey *key)
{
	*key = (GroupKey){.cycle = INFINITY};
	while ((key->column = column_of(translator, expression)) < 0)
	{
		Node *step = strip_relabeling(expression);

		expression = NULL;
		for (size_t i = 0; expression == NULL && i < lengthof(step_readers); i++)
			expression = step_readers[i](translator, step, key);
		if (expression == NULL)
			return false;
	}
	if (key->width <= 1 && translator->current.spectrum->axes[key->column].kind != KEYS_REAL)
		key->width = key->origin = 0;
	return key->width == 0 ||
		   (isnormal(key->width) && isfinite(key->origin) &&
			scale_has_distance(translator->current.definition->columns[key->column].type.scale));
}
