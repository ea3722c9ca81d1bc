/*
 * at_time_zone.c
 *		AT TIME ZONE, which turns an instant into a local time, or a local time into an instant.
 */
#include "clauses/operand.h"

#include "utils/fmgroids.h"

#include "clauses/constants.h"
#include "clauses/time_zones.h"

bool
is_at_time_zone(const Translator *translator, Node *operand)
{
	Oid function = function_called(operand);

	return function == F_TIMEZONE_TEXT_TIMESTAMPTZ || function == F_TIMEZONE_TEXT_TIMESTAMP ||
		   function == F_TIMEZONE_INTERVAL_TIMESTAMPTZ || function == F_TIMEZONE_INTERVAL_TIMESTAMP;
}

Region *
restrict_at_time_zone(Translator *translator, Node *operand, KeySet set)
{
	const Const *name = constant_of(translator, linitial(((FuncExpr *) operand)->args));
	Node *time = lsecond(((FuncExpr *) operand)->args);
	TimeZone zone;

	if (name == NULL)
		return decline(translator, reason_operator);
	if (name->constisnull)
		return restrict_always_null(translator, time, set);
	if (!time_zone_named(name, &zone))
		return decline(translator, reason_bad_zone);
	if (type_of(operand).scale == SCALE_TIMESTAMP)
		return restrict_operand(translator, time, instants_at_local_times(&zone, set));
	return restrict_operand(translator, time, local_times_at_instants(&zone, set));
}
