/*
 * extract.c
 *		extract() and date_part() of a field that grows with time: the epoch, or a year or more.
 *
 * A month or an hour comes round again, so its rows are in no few ranges of the time.
 */
#include "clauses/operand.h"

#include "catalog/pg_type.h"
#include "utils/datetime.h"
#include "utils/fmgroids.h"
#include "utils/fmgrprotos.h"

#include "clauses/casts.h"
#include "clauses/constants.h"
#include "clauses/operands/calendar_units.h"
#include "clauses/preimage.h"

/* Each bound of a year takes a search with PostgreSQL's own function. */
#define MAX_SEARCHED_RANGES 100

#define UNIX_EPOCH ((UNIX_EPOCH_JDATE - POSTGRES_EPOCH_JDATE) * USECS_PER_DAY)

static Key
seconds_since(const void *epoch, Key time)
{
	Key since = key_shift(KEYS_INTEGER, time, -*(const int64 *) epoch);

	return key_from_real(key_to_double(KEYS_INTEGER, since) / USECS_PER_SEC);
}

static Key
field_of(const void *unit, Key time)
{
	Timestamp valid = CLAMP(time, MIN_TIMESTAMP, END_TIMESTAMP - 1);

	return key_from_real(DatumGetFloat8(DirectFunctionCall2(
		timestamp_part, ((const Const *) unit)->constvalue, TimestampGetDatum(valid))));
}

static bool
is_year_or_larger(int unit)
{
	return unit == DTK_YEAR || unit == DTK_ISOYEAR || unit == DTK_DECADE || unit == DTK_CENTURY ||
		   unit == DTK_MILLENNIUM;
}

/* An interval's year is longer to extract() than to its key, but a difference has no years. */
static bool
has_epoch_in_key(Node *time, Scale scale)
{
	return scale != SCALE_INTERVAL ||
		   (binary_operator_kind(time) == OP_MINUS &&
			type_of(linitial(((OpExpr *) time)->args)).scale != SCALE_INTERVAL);
}

bool
is_extract(const Translator *translator, Node *operand)
{
	switch (function_called(operand))
	{
		case F_EXTRACT_TEXT_DATE:
		case F_EXTRACT_TEXT_TIMESTAMP:
		case F_EXTRACT_TEXT_TIMESTAMPTZ:
		case F_EXTRACT_TEXT_TIME:
		case F_EXTRACT_TEXT_INTERVAL:
		case F_DATE_PART_TEXT_DATE:
		case F_DATE_PART_TEXT_TIMESTAMP:
		case F_DATE_PART_TEXT_TIMESTAMPTZ:
		case F_DATE_PART_TEXT_TIME:
		case F_DATE_PART_TEXT_INTERVAL:
			return true;
		default:
			return false;
	}
}

Region *
restrict_extract(Translator *translator, Node *operand, KeySet set)
{
	const Const *name = constant_of(translator, linitial(((FuncExpr *) operand)->args));
	Node *time = lsecond(((FuncExpr *) operand)->args);
	KeyType type = type_of(time);
	int unit;

	if (name == NULL)
		return decline(translator, reason_operator);
	if (name->constisnull)
		return restrict_always_null(translator, time, set);
	unit = calendar_unit(name);
	if (unit == DTK_EPOCH && has_epoch_in_key(time, type.scale))
		set = preimage_by_search(set, seconds_since,
								 &(int64){is_moment(type.scale) ? UNIX_EPOCH : 0});
	else if (!is_year_or_larger(unit) || !is_moment(type.scale))
		return decline(translator, reason_unordered_unit);
	else if (set.n > MAX_SEARCHED_RANGES)
		return decline(translator, reason_too_large);
	else
		set = preimage_by_search(set, field_of, name);

	/* The epoch of a timestamptz is the same in every zone, and its year is the local one. */
	if (type.scale == SCALE_DATE || (type.scale == SCALE_TIMESTAMPTZ && unit != DTK_EPOCH))
		set = keys_before_cast(type, key_type(TIMESTAMPOID), set);
	return restrict_operand(translator, time, set);
}
