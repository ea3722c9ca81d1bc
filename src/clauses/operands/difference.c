/*
 * difference.c
 *		The difference of two operands, as in "ends - starts > 5" and "ends > starts + 5".
 *
 * Both become a limit on the difference of two columns' keys.  That is not quite what PostgreSQL
 * computes where floats round, or where a month or a day is added, as those have no fixed length.
 * The rows whose difference is near the limit are then in doubt.
 */
#include "clauses/operands/difference.h"

#include <float.h>

#include "catalog/pg_type.h"
#include "datatype/timestamp.h"
#include "pgtime.h"

#include "clauses/casts.h"
#include "clauses/decimals.h"
#include "clauses/doubt.h"
#include "clauses/operands/day_difference.h"
#include "clauses/operands/offset.h"
#include "clauses/operators.h"
#include "clauses/preimage.h"

#define AVERAGE_MONTH (DAYS_PER_YEAR / MONTHS_PER_YEAR * USECS_PER_DAY)
#define MONTH_SLACK (5 * USECS_PER_DAY / 2) /* February is that much shorter than the average */
#define OFFSET_CHANGES_PER_DAY (2 / DAYS_PER_YEAR)

/* One side of a difference: a column, cast to the scale of both sides, plus a constant. */
typedef struct Term
{
	int column; /* -1 if the operand is no such thing */
	Key amount;
	bool isnull;	 /* a constant is NULL */
	bool whole_days; /* the column is a timestamp that is cast to a date */
	bool has_months;
	double local_days; /* days that are added to a timestamptz */
} Term;

typedef struct Difference
{
	Term start;
	Term end;
	KeyType type;	/* of both sides */
	KeyType stored; /* of their columns */
	KeySet set;		/* what the difference must be in, once the constants are taken out */
} Difference;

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

static Term
read_term(Translator *translator, Node *node, Scale scale)
{
	Term term = {0};

	while ((term.column = column_of(translator, node)) < 0)
	{
		Node *outer = strip_relabeling(node);
		KeyType type = type_of(outer);
		OffsetOperand offset;

		if (is_offset(translator, outer))
		{
			if (!read_offset(translator, outer, &offset) || offset.negated ||
				(type_of(offset.operand).scale != type.scale && !is_moment(type.scale)))
				break;
			add_offset(&term, &offset, type.scale, scale);
			node = offset.operand;
		}
		else if ((node = cast_argument(outer)) == NULL)
			break;
		else if (type.scale == SCALE_DATE && scale == SCALE_DATE &&
				 column_of(translator, node) >= 0)
			term.whole_days = true;
		else if (!cast_is_lossless(type_of(node), type) || type.scale > scale)
			break;
	}
	return term;
}

/* The keys within some distance of where a set begins or ends. */
static KeySet
keys_near_bounds(KeySet set, int64 distance)
{
	RangeList list = {0};

	for (int i = 0; i < 2 * set.n; i++)
	{
		Key bound = i % 2 ? set.ranges[i / 2].hi : set.ranges[i / 2].lo;

		if (key_is_finite(bound))
			range_list_add(&list, keyset_range(key_shift(KEYS_INTEGER, bound, -distance),
											   key_shift(KEYS_INTEGER, bound, distance)));
	}
	return keyset_from_ranges(list.ranges, list.n);
}

/*
 * The rows whose columns differ by one of a set, which is on the scale that they were cast to.  A
 * time zone moves both alike, so it is left out.
 */
static Region *
differing_by(Translator *translator, const Difference *difference, KeySet set)
{
	Link link = {difference->start.column, difference->end.column};

	if (difference->stored.scale == SCALE_DATE && difference->type.scale != SCALE_DATE)
		set = keys_before_cast(difference->stored, key_type(TIMESTAMPOID), set);
	else if (difference->stored.scale == SCALE_INTEGER)
		set = keys_before_cast(difference->stored, difference->type, set);
	return region_of_difference(translator->current.spectrum, &translator->links, link, set);
}

static Region *
check_calendar(Translator *translator, Region *region, const Difference *difference)
{
	double days = difference->start.local_days + difference->end.local_days;
	long offset;

	if (difference->start.has_months || difference->end.has_months)
		return unless_in_doubt(translator, region,
							   (Doubt){differing_by(translator, difference,
													keys_near_bounds(difference->set, MONTH_SLACK)),
									   0.5, 1, "a month has no fixed length"});
	if (days == 0 || pg_get_timezone_offset(session_timezone, &offset))
		return region;
	return unless_in_doubt(
		translator, region,
		(Doubt){differing_by(translator, difference,
							 keys_near_bounds(difference->set, USECS_PER_HOUR + 1)),
				Min(days * OFFSET_CHANGES_PER_DAY, 0.5), 1,
				"with daylight saving, a day has no fixed length"});
}

static Region *
check_midnight(Translator *translator, Region *region, const Term *term)
{
	KeySet same_day = keys_before_adding(term->amount, keyset_range(0, USECS_PER_DAY - 1));

	if (term->amount == 0)
		return region;
	return unless_in_doubt(
		translator, region,
		(Doubt){region_of(term->column, keyset_subtract(keyset_finite, same_day)), 1, 1,
				"the sum wraps around at midnight"});
}

/* Numerics that share a key seem equal.  Only the axis is asked, as most have none so large. */
static Region *
check_large_numerics(Translator *translator, Region *region, int column)
{
	const Axis *axis = &translator->current.spectrum->axes[column];
	KeySet large = keyset_subtract(keyset_finite, keyset_range(key_from_real(-FIRST_LONG_INTEGER),
															   key_from_real(FIRST_LONG_INTEGER)));

	if (axis_spans(axis, large).n == 0)
		return region;
	return unless_in_doubt(translator, region,
						   (Doubt){region_of(column, large), 1, 1,
								   "its values have more digits than the statistic keeps"});
}

/* As floats, 0.3 - 0.2 is less than 0.1 and 0.4 - 0.3 is more.  Keys keep no such error. */
static Region *
check_float_rounding(Translator *translator, Region *region, const Difference *difference)
{
	KeySet near = keyset_subtract(keys_near_bounds(difference->set, 1), keyset_range(-2, 2));
	RangeList fractions = {0};

	/* Whole numbers are most likely the difference of whole numbers, which is exact. */
	for (const KeyRange *range = near.ranges; range < near.ranges + near.n; range++)
		if (floor(key_to_double(KEYS_REAL, range->hi)) < key_to_double(KEYS_REAL, range->lo))
			range_list_add(&fractions, (KeySet){1, range});
	return unless_in_doubt(translator, region,
						   (Doubt){differing_by(translator, difference,
												keyset_from_ranges(fractions.ranges, fractions.n)),
								   1, 1, "the result depends on how floats round"});
}

/* The region, unless too many rows are in doubt. */
static Region *
check_difference(Translator *translator, Region *region, const Difference *difference)
{
	KeyType stored = difference->stored;

	if (stored.scale == SCALE_TIME)
		return check_midnight(translator, check_midnight(translator, region, &difference->start),
							  &difference->end);
	if (stored.base == NUMERICOID)
		region = check_large_numerics(translator, region, difference->start.column);
	if (stored.scale == SCALE_REAL && difference->type.base != NUMERICOID)
		return check_float_rounding(translator, region, difference);
	return check_calendar(translator, region, difference);
}

/* Takes a constant from a bound as decimals would.  A strict bound stays just beside its decimal.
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

	if (first.column < 0 || second.column < 0 || first.column == second.column)
		return false;
	*difference = (Difference){first, second, type, columns[first.column].type};
	return scale_has_distance(type.scale) && first.whole_days == second.whole_days &&
		   columns[first.column].type.scale == columns[second.column].type.scale;
}

/* The rows on which one operand less another is in the set. */
Region *
restrict_difference(Translator *translator, Node *end, Node *start, KeySet set)
{
	Difference difference;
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
	return check_difference(translator, differing_by(translator, &difference, difference.set),
							&difference);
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
	List *arguments = ((OpExpr *) operand)->args;

	return restrict_difference(translator, linitial(arguments), lsecond(arguments), set);
}
