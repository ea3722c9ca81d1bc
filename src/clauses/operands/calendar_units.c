/*
 * calendar_units.c
 *		The units that date_trunc() and extract() take, such as 'month'.
 */
#include "clauses/operands/calendar_units.h"

#include "parser/scansup.h"
#include "utils/builtins.h"
#include "utils/datetime.h"

const char reason_unordered_unit[] = "its unit does not keep the order of the times";

/* DTK_MONTH or the like, for text that is not NULL; or UNKNOWN_UNIT. */
int
calendar_unit(const Const *name)
{
	char *given = TextDatumGetCString(name->constvalue);
	char *lower = downcase_truncate_identifier(given, (int) strlen(given), false);
	int unit;
	int kind = DecodeUnits(0, lower, &unit);

	if (kind == UNKNOWN_FIELD)
		kind = DecodeSpecial(0, lower, &unit);
	return kind == UNITS || (kind == RESERV && unit == DTK_EPOCH) ? unit : UNKNOWN_UNIT;
}
