/*
 * date_trunc.c
 *		date_trunc() of a timestamp, as in "date_trunc('month', ordered) = '2024-03-01'".
 */
#include "clauses/operand.h"

#include "utils/datetime.h"
#include "utils/fmgroids.h"
#include "utils/fmgrprotos.h"

#include "clauses/constants.h"
#include "clauses/operands/calendar_units.h"
#include "clauses/time_zones.h"

#define LONGEST_YEAR (366 * USECS_PER_DAY)

/* Truncating a time that is nearer than this to the ends of the calendar may raise an error. */
#define MARGIN (1000 * LONGEST_YEAR)

typedef struct Truncation
{
	Datum unit;
	int64 length; /* the most microseconds that the unit has */
} Truncation;

static const struct
{
	int unit;
	int64 length;
} lengths[] = {
	{DTK_MICROSEC, 1},
	{DTK_MILLISEC, 1000},
	{DTK_SECOND, USECS_PER_SEC},
	{DTK_MINUTE, USECS_PER_MINUTE},
	{DTK_HOUR, USECS_PER_HOUR},
	{DTK_DAY, USECS_PER_DAY},
	{DTK_WEEK, 7 * USECS_PER_DAY},
	{DTK_MONTH, 31 * USECS_PER_DAY},
	{DTK_QUARTER, 92 * USECS_PER_DAY},
	{DTK_YEAR, LONGEST_YEAR},
	{DTK_DECADE, 10 * LONGEST_YEAR},
	{DTK_CENTURY, 100 * LONGEST_YEAR},
	{DTK_MILLENNIUM, 1000 * LONGEST_YEAR},
};

/* 0 for a unit that date_trunc() does not take. */
static int64
length_of(int unit)
{
	for (size_t i = 0; i < lengthof(lengths); i++)
		if (lengths[i].unit == unit)
			return lengths[i].length;
	return 0;
}

static Timestamp
truncated(const Truncation *truncation, Timestamp time)
{
	return DatumGetTimestamp(
		DirectFunctionCall2(timestamp_trunc, truncation->unit, TimestampGetDatum(time)));
}

/* The first month, or other unit, that starts no earlier than the bound. */
static KeySet
timestamps_reaching(const void *context, Key bound)
{
	const Truncation *truncation = context;
	Timestamp start;

	if (truncation->length <= USECS_PER_DAY)
		return keys_from(next_multiple(bound, truncation->length, 0));
	if (bound < MIN_TIMESTAMP + MARGIN || bound >= END_TIMESTAMP - MARGIN)
		return keys_from(bound);
	start = truncated(truncation, bound);
	return keys_from(start == bound ? bound : truncated(truncation, start + truncation->length));
}

/* From a day up, the local time is truncated and then read as an instant again. */
static KeySet
instants_before(const Truncation *truncation, const TimeZone *zone, KeySet set)
{
	if (truncation->length < USECS_PER_DAY)
		return instants_before_truncation(zone, truncation->length, set);
	set = preimage(local_times_at_instants(zone, set), timestamps_reaching, truncation);
	return instants_at_local_times(zone, set);
}

bool
is_date_trunc(const Translator *translator, Node *operand)
{
	Oid function = function_called(operand);

	return function == F_DATE_TRUNC_TEXT_TIMESTAMP || function == F_DATE_TRUNC_TEXT_TIMESTAMPTZ ||
		   function == F_DATE_TRUNC_TEXT_TIMESTAMPTZ_TEXT;
}

Region *
restrict_date_trunc(Translator *translator, Node *operand, KeySet set)
{
	List *arguments = ((FuncExpr *) operand)->args;
	Node *time = lsecond(arguments);
	bool has_zone = list_length(arguments) == 3;
	const Const *unit = constant_of(translator, linitial(arguments));
	const Const *zone_name = has_zone ? constant_of(translator, lthird(arguments)) : NULL;
	TimeZone zone = session_zone;
	Truncation truncation;

	if (unit == NULL || (has_zone && zone_name == NULL))
		return decline(translator, reason_operator);
	if (unit->constisnull || (has_zone && zone_name->constisnull))
		return restrict_always_null(translator, time, set);
	truncation = (Truncation){unit->constvalue, length_of(calendar_unit(unit))};
	if (truncation.length == 0)
		return decline(translator, reason_unordered_unit);
	if (has_zone && !time_zone_named(zone_name, &zone))
		return decline(translator, reason_bad_zone);
	if (type_of(operand).scale == SCALE_TIMESTAMPTZ)
		return restrict_operand(translator, time, instants_before(&truncation, &zone, set));
	return restrict_operand(translator, time, preimage(set, timestamps_reaching, &truncation));
}
