/*
 * arithmetic.c
 *		Operands with a constant added, and the difference of two operands.
 */
#include "clauses/operands/arithmetic.h"

#include "utils/timestamp.h"

#include "clauses/casts.h"
#include "clauses/constants.h"

/* An operand plus a constant, or a constant less an operand. */
typedef struct Shift
{
	Node *operand;
	Scale scale; /* of the operand when the constant is added */
	Key by;
	int months; /* added before that */
	bool negated;
} Shift;

/* A column, cast up to some scale, plus a constant on that scale. */
typedef struct Term
{
	int column; /* -1 if the operand is no such thing */
	Key by;
	bool inexact;
} Term;

bool
is_arithmetic(const Translator *translator, Node *operand)
{
	return binary_operator_kind(operand) == OP_PLUS || binary_operator_kind(operand) == OP_MINUS;
}

static bool
read_shift(Translator *translator, const OpExpr *sum, Shift *shift)
{
	bool minus = operator_kind(sum->opno) == OP_MINUS;
	const Const *right = constant_of(translator, lsecond(sum->args));
	const Const *constant = right ? right : constant_of(translator, linitial(sum->args));
	Node *operand = right ? linitial(sum->args) : lsecond(sum->args);
	Scale result = key_type(sum->opresulttype).scale;
	Scale added = constant ? key_type(constant->consttype).scale : SCALE_NONE;

	if (added == SCALE_NONE || constant->constisnull || !key_is_finite(constant_key(constant)))
		return false;
	*shift = (Shift){operand, type_of(operand).scale, constant_key(constant), 0, minus && !right};
	if (added == SCALE_INTERVAL && result >= SCALE_TIMESTAMP && result <= SCALE_TIME)
	{
		Interval rest = *DatumGetIntervalP(constant->constvalue);

		shift->months = (minus ? -1 : 1) * Max(rest.month, -PG_INT32_MAX);
		rest.month = 0;
		shift->by = key_from_datum(key_type(constant->consttype), PointerGetDatum(&rest));
		if (shift->negated ||
			(result == SCALE_TIME ? shift->scale != SCALE_TIME : shift->scale > result))
			return false;
		shift->scale = result;
	}
	else if ((added != shift->scale || !scale_has_distance(added) || added == SCALE_INET) &&
			 (added != SCALE_INTEGER || shift->scale != SCALE_DATE))
		return false;
	shift->by = minus && right ? key_negate(shift->by) : shift->by;
	return key_is_finite(shift->by);
}

/* Between two columns a month can only be taken at its average length. */
static void
add_shift(Term *term, const Shift *shift, Scale scale)
{
	KeyKind kind = scale_kind(scale);
	double unit = shift->scale == SCALE_DATE && scale != SCALE_DATE ? (double) USECS_PER_DAY : 1;

	term->by = key_shift(kind, term->by,
						 shift->scale == scale
							 ? shift->by
							 : key_round(kind, key_to_double(KEYS_INTEGER, shift->by) * unit));
	term->by =
		key_shift(kind, term->by,
				  key_round(kind, shift->months * DAYS_PER_YEAR / MONTHS_PER_YEAR * USECS_PER_DAY));
	term->inexact |= shift->months != 0;
}

static Term
read_term(Translator *translator, Node *node, Scale scale)
{
	Term term = {0};

	while ((term.column = column_of(translator, node)) < 0)
	{
		Node *outer = strip_relabeling(node);
		Shift shift;

		node = cast_argument(outer);
		if (is_arithmetic(translator, outer) && read_shift(translator, (OpExpr *) outer, &shift) &&
			!shift.negated && shift.scale == type_of(outer).scale)
		{
			add_shift(&term, &shift, scale);
			node = shift.operand;
		}
		if (node == NULL || type_of(node).scale > type_of(outer).scale)
			break;
	}
	return term;
}

/* Whether it is one value, or all but one. */
static bool
is_pointed(KeySet set)
{
	set = set.n > 1 ? keyset_subtract(keyset_not_null, set) : set;
	return set.n == 1 && set.ranges->lo == set.ranges->hi && key_is_finite(set.ranges->lo);
}

/* The rows on which one operand less another is in the set. */
Region *
restrict_difference(Translator *translator, Node *end, Node *start, KeySet set)
{
	const Column *columns = translator->current.definition->columns;
	Scale scale = Max(type_of(start).scale, type_of(end).scale);
	KeyKind kind = scale_kind(scale);
	Term first = read_term(translator, start, scale);
	Term second = read_term(translator, end, scale);

	if (first.column < 0 || second.column < 0 || first.column == second.column ||
		!scale_has_distance(scale) ||
		columns[first.column].type.scale != columns[second.column].type.scale)
		return decline(
			translator,
			"its sides are not two numbers, times or addresses of one kind in one statistic");
	if ((first.inexact || second.inexact) && is_pointed(set))
		return decline(translator, "a month has no fixed length");

	/* A time zone moves both sides alike. */
	set = keyset_shift(set, kind, key_shift(kind, first.by, key_negate(second.by)));
	if (columns[first.column].type.scale == SCALE_DATE ||
		columns[first.column].type.scale == SCALE_INTEGER)
		set = keys_before_cast(columns[first.column].type.scale, Min(scale, SCALE_TIMESTAMP), set);
	return region_of_difference(translator->current.spectrum, &translator->links,
								(Link){first.column, second.column}, set);
}

Region *
restrict_arithmetic(Translator *translator, Node *operand, KeySet set)
{
	const OpExpr *sum = (OpExpr *) operand;
	Shift shift;

	if (read_shift(translator, sum, &shift))
	{
		set = keyset_shift(set, scale_kind(shift.scale), key_negate(shift.by));
		set = keys_before_months(shift.scale == SCALE_TIME ? 0 : shift.months,
								 shift.negated ? keyset_negate(set) : set);
		return restrict_operand(translator, shift.operand,
								keys_before_cast(type_of(shift.operand).scale, shift.scale, set));
	}
	if (operator_kind(sum->opno) == OP_MINUS && type_of(linitial(sum->args)).scale != SCALE_INET)
		return restrict_difference(translator, linitial(sum->args), lsecond(sum->args), set);
	return decline(translator, reason_operator);
}
