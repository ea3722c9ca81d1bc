/*
 * offset.c
 *		An operand with a constant added or subtracted, or subtracted from a constant.
 *
 * Moving the bounds back by the constant is right only for integers.  Floats round, a time of day
 * wraps around at midnight, months differ in length, and so do days where there is daylight saving.
 */
#include "clauses/operands/offset.h"

#include <float.h>

#include "catalog/pg_type.h"
#include "optimizer/optimizer.h"
#include "utils/datetime.h"
#include "utils/timestamp.h"

#include "clauses/casts.h"
#include "clauses/constants.h"
#include "clauses/decimals.h"
#include "clauses/time_zones.h"

/* More days or months than this lead out of the calendar. */
#define MAX_CALENDAR_STEPS 3000000

typedef struct RealSum
{
	Oid type;
	double amount;
} RealSum;

bool
is_offset(const Translator *translator, Node *operand)
{
	OperatorKind kind = binary_operator_kind(operand);

	return (kind == OP_PLUS || kind == OP_MINUS) &&
		   !(contain_var_clause(linitial(((OpExpr *) operand)->args)) &&
			 contain_var_clause(lsecond(((OpExpr *) operand)->args)));
}

/* Whether the constant is an interval that moves a date, a timestamp or a time of day. */
static bool
is_moved_by_interval(Scale operand, Scale constant)
{
	return constant == SCALE_INTERVAL && (is_moment(operand) || operand == SCALE_TIME);
}

static bool
read_interval(const Interval *interval, int sign, Scale moved, OffsetOperand *offset)
{
	if (llabs(interval->month) > MAX_CALENDAR_STEPS || llabs(interval->day) > MAX_CALENDAR_STEPS)
		return false;
	offset->amount = key_from_integer(interval->time);
	offset->amount = sign < 0 ? key_negate(offset->amount) : offset->amount;

	/* A time of day ignores them. */
	offset->months = moved == SCALE_TIME ? 0 : sign * interval->month;
	offset->days = moved == SCALE_TIME ? 0 : sign * interval->day;
	return key_is_finite(offset->amount);
}

/* For a node that is_offset().  Returns false if its types or its constant cannot be undone. */
bool
read_offset(Translator *translator, Node *node, OffsetOperand *offset)
{
	List *arguments = ((OpExpr *) node)->args;
	bool minus = binary_operator_kind(node) == OP_MINUS;
	bool operand_first = contain_var_clause(linitial(arguments));
	const Const *constant = constant_of(translator, list_nth(arguments, operand_first));
	Node *operand = list_nth(arguments, !operand_first);
	Scale own = type_of(operand).scale;
	KeyType added;

	if (constant == NULL)
		return false;
	added = key_type(constant->consttype);
	*offset = (OffsetOperand){operand, minus && !operand_first, constant->constisnull};
	if (is_moved_by_interval(own, added.scale))
		return offset->isnull ||
			   read_interval(DatumGetIntervalP(constant->constvalue), minus ? -1 : 1, own, offset);
	if (!(added.scale == own && scale_has_distance(own) && own != SCALE_INET) &&
		!(added.scale == SCALE_INTEGER && own == SCALE_DATE))
		return false;
	if (!offset->isnull)
		offset->amount =
			minus && operand_first ? key_negate(constant_key(constant)) : constant_key(constant);
	if (added.base == NUMERICOID && is_beyond_decimals(offset->amount))
		return decline(translator, "it adds a number with more digits than the statistic keeps");
	return key_is_finite(offset->amount);
}

/* A float's sum is rounded to its type.  A numeric's is exact, so a double's error is removed. */
static Key
add_real(const void *context, Key key)
{
	const RealSum *real = context;
	double value = key_to_double(KEYS_REAL, key);
	double sum = value + real->amount;

	if (real->type == NUMERICOID)
		sum = round_to_digits(sum, DBL_DIG, fmax(fabs(sum), fmax(fabs(value), fabs(real->amount))));
	return key_from_real(real->type == FLOAT4OID ? (float) sum : sum);
}

static KeySet
times_before_adding(int64 amount, KeySet set)
{
	KeySet times = keyset_intersect(set, keyset_range(0, USECS_PER_DAY - 1));
	int64 forward = (amount % USECS_PER_DAY + USECS_PER_DAY) % USECS_PER_DAY;
	KeySet same_day = keyset_shift(times, KEYS_INTEGER, -forward);
	KeySet next_day = keyset_shift(times, KEYS_INTEGER, USECS_PER_DAY - forward);

	return keyset_union(keyset_union(same_day, next_day), keyset_intersect(set, keyset_null));
}

/* The first day, counted from 2000, that some months later is at least the given one. */
static int64
first_day_reaching(int months, int64 later_day)
{
	int year;
	int month;
	int day;
	int earlier;

	j2date((int) later_day + POSTGRES_EPOCH_JDATE, &year, &month, &day);
	earlier = (year - JULIAN_MINYEAR) * MONTHS_PER_YEAR + month - 1 - months;
	earlier = CLAMP(earlier, 0, (TIMESTAMP_END_JULIAN / 366) * MONTHS_PER_YEAR);
	year = earlier / MONTHS_PER_YEAR + JULIAN_MINYEAR;
	month = earlier % MONTHS_PER_YEAR + 1;

	/* A day that the earlier month lacks is reached from the start of the next. */
	day = Min(day, day_tab[isleap(year)][month - 1] + 1);
	return date2j(year, month, day) - POSTGRES_EPOCH_JDATE;
}

/* A month after January 28, 29, 30 and 31 is the same day, each at its own time of day. */
static KeySet
reaching_months_later(const void *months, Key bound)
{
	Timestamp valid = CLAMP(bound, MIN_TIMESTAMP, END_TIMESTAMP - 1);
	int64 time = (valid % USECS_PER_DAY + USECS_PER_DAY) % USECS_PER_DAY;
	int64 day = (valid - time) / USECS_PER_DAY;
	int64 beyond = first_day_reaching(*(const int *) months, day + 1);
	KeySet keys = keys_from(beyond * USECS_PER_DAY);

	for (int64 same = first_day_reaching(*(const int *) months, day); same < beyond; same++)
		keys = keyset_union(
			keys, keyset_range(same * USECS_PER_DAY + time, (same + 1) * USECS_PER_DAY - 1));
	return keys;
}

/* For months or for days, not both.  A timestamptz counts them in local time. */
static KeySet
keys_before_calendar_step(Scale scale, int months, int days, KeySet set)
{
	if (months == 0 && days == 0)
		return set;
	if (scale == SCALE_TIMESTAMPTZ)
		set = local_times_at_instants(&session_zone, set);
	set = months != 0 ? preimage(set, reaching_months_later, &months)
					  : keys_before_adding(days * USECS_PER_DAY, set);
	return scale == SCALE_TIMESTAMPTZ ? instants_at_local_times(&session_zone, set) : set;
}

static KeySet
keys_before_offset(const OffsetOperand *offset, KeyType result, KeySet set)
{
	if (result.scale == SCALE_REAL)
		return preimage_by_search(
			set, add_real, &(RealSum){result.base, key_to_double(KEYS_REAL, offset->amount)});
	if (result.scale == SCALE_TIME)
		return times_before_adding(offset->amount, set);
	set = keys_before_adding(offset->amount, set);
	if (!is_moment(result.scale))
		return set;
	set = keys_before_calendar_step(result.scale, 0, offset->days, set);
	set = keys_before_calendar_step(result.scale, offset->months, 0, set);
	return keys_before_cast(type_of(offset->operand), result, set);
}

Region *
restrict_offset(Translator *translator, Node *operand, KeySet set)
{
	KeyType result = type_of(operand);
	OffsetOperand offset;

	if (!read_offset(translator, operand, &offset))
		return decline(translator, reason_operator);
	if (offset.isnull)
		return restrict_always_null(translator, offset.operand, set);
	set = keys_before_offset(&offset, result, set);
	if (offset.negated)
		set =
			keyset_union(keyset_negate(set), keyset_intersect(set, keyset_range(KEY_NAN, KEY_NAN)));
	if (result.scale == SCALE_REAL)
		set = trim_to_knots(translator, column_of(translator, offset.operand), set);
	return restrict_operand(translator, offset.operand, set);
}
