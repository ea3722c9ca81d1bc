/*
 * difference.c
 *		The difference of two operands, as in "ends - starts > 5" and "ends > starts + 5".
 *
 * Both become a limit on the difference of two columns' keys: the casts and constants on each side
 * are taken off, and the constants move the limit.
 */
#include "clauses/operands/difference.h"

#include <float.h>

#include "datatype/timestamp.h"

#include "clauses/casts.h"
#include "clauses/decimals.h"
#include "clauses/doubt.h"
#include "clauses/operands/day_difference.h"
#include "clauses/operands/difference_rows.h"
#include "clauses/operands/offset.h"
#include "clauses/operands/range_bound.h"
#include "clauses/operators.h"
#include "clauses/preimage.h"

#define AVERAGE_MONTH (DAYS_PER_YEAR / MONTHS_PER_YEAR * USECS_PER_DAY)

static void
add_offset(Term *term, const OffsetOperand *offset, Scale own, Scale scale)
{
	KeyKind kind = scale_kind(scale);
	double day = own == SCALE_DATE && scale != SCALE_DATE ? (double) USECS_PER_DAY : 1;

	term->amount = key_shift(
		kind, term->amount,
		own == scale ? offset->amount
					 : key_round(kind, key_to_double(scale_kind(own), offset->amount) * day));
	term->amount = key_shift(
		kind, term->amount,
		key_round(kind, offset->months * AVERAGE_MONTH + (double) offset->days * USECS_PER_DAY));
	term->isnull |= offset->isnull;
	term->has_months |= offset->months != 0;
	term->local_days += own == SCALE_TIMESTAMPTZ ? abs(offset->days) : 0;
}

/* Each of these takes the outermost step off a node, and returns what is left or NULL. */
static Node *
take_offset(Translator *translator, Node *node, Scale scale, Term *term)
{
	Scale own = type_of(node).scale;
	OffsetOperand offset;

	if (!read_offset(translator, node, &offset) || offset.negated ||
		(type_of(offset.operand).scale != own && !is_moment(own)))
		return NULL;
	add_offset(term, &offset, own, scale);
	return offset.operand;
}

static Node *
take_cast(const Translator *translator, Node *node, Scale scale, Term *term)
{
	Node *argument = cast_argument(node);
	KeyType type = type_of(node);

	if (argument == NULL)
		return NULL;
	term->whole_days =
		type.scale == SCALE_DATE && scale == SCALE_DATE && column_of(translator, argument) >= 0;
	return term->whole_days || (cast_is_lossless(type_of(argument), type) && type.scale <= scale)
			   ? argument
			   : NULL;
}

static Term
read_term(Translator *translator, Node *node, Scale scale)
{
	Term term = {0};

	while (node && (term.column = column_of(translator, node)) < 0)
	{
		node = strip_relabeling(node);
		node = is_offset(translator, node) ? take_offset(translator, node, scale, &term)
										   : take_cast(translator, node, scale, &term);
	}
	return term;
}

/*
 * Takes a constant from a bound as decimals would.  A strict bound stays just beside its
 * decimal.
 */
static KeySet
reals_reaching(const void *amount, Key bound)
{
	int beside = !is_short_decimal(bound) && is_short_decimal(bound - 1);
	double from = key_to_double(KEYS_REAL, bound - beside);
	double by = key_to_double(KEYS_REAL, *(const Key *) amount);
	double moved = round_to_digits(from - by, DBL_DIG, fmax(fabs(from), fabs(by)));

	return keys_from(key_shift(KEYS_INTEGER, key_from_real(moved), beside));
}

static bool
read_difference(Translator *translator, Node *end, Node *start, Difference *difference)
{
	const Column *columns = translator->current.definition->columns;
	KeyType type = type_of(start).scale > type_of(end).scale ? type_of(start) : type_of(end);
	Term first = read_term(translator, start, type.scale);
	Term second = read_term(translator, end, type.scale);

	if (first.column < 0 || second.column < 0)
		return decline(translator, reason_no_column);
	*difference = (Difference){first, second, type, columns[first.column].type};
	return first.column != second.column && scale_has_distance(type.scale) &&
		   first.whole_days == second.whole_days &&
		   columns[first.column].type.scale == columns[second.column].type.scale;
}

/* The rows on which one operand less another is in the set. */
Region *
restrict_difference(Translator *translator, Node *end, Node *start, KeySet set)
{
	Difference difference = {0};
	KeyKind kind;
	Key amount;

	if (!read_difference(translator, end, start, &difference))
		return decline(
			translator,
			"its sides are not two numbers, times or addresses of one kind in one statistic");
	if (difference.start.isnull || difference.end.isnull)
		return region_constant(keyset_contains(set, KEY_NULL));
	kind = scale_kind(difference.type.scale);
	amount = key_shift(kind, difference.end.amount, key_negate(difference.start.amount));
	difference.set = kind == KEYS_REAL && amount != 0 ? preimage(set, reals_reaching, &amount)
													  : keys_before_adding(amount, set);
	if (difference.start.whole_days)
		return restrict_day_difference(
			translator, (Link){difference.start.column, difference.end.column}, difference.set);
	return rows_of_difference(translator, &difference);
}

bool
is_difference(const Translator *translator, Node *operand)
{
	return binary_operator_kind(operand) == OP_MINUS &&
		   type_of(linitial(((OpExpr *) operand)->args)).scale != SCALE_INET;
}

Region *
restrict_subtraction(Translator *translator, Node *operand, KeySet set)
{
	Node *end = linitial(((OpExpr *) operand)->args);
	Node *start = lsecond(((OpExpr *) operand)->args);
	Region *region;

	if (is_range_length(translator, end, start))
		return restrict_range_length(translator, end, set);
	region = restrict_difference(translator, end, start, set);
	if (region == NULL || type_of(operand).scale != SCALE_REAL)
		return region;

	/* A number less NaN is NaN, which is greater than any, but its key is that of a comparison. */
	return unless_in_doubt(
		translator, region,
		(Doubt){restrict_operand(translator, start, keyset_range(KEY_NAN, KEY_NAN)), 1, 1,
				"it subtracts NaN on many rows"});
}
