/*
 * suggest.c
 *		The three forms of dctsel.suggest(): for a table, for a query, and for the workload.
 */
#include "server/compat.h"

#include "access/relation.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"
#include "utils/varlena.h"

#include "catalog/tables.h"
#include "server/arguments.h"
#include "tools/advice/try/suggestion.h"
#include "tools/advice/suggest_query.h"
#include "tools/advice/suggest_table.h"
#include "tools/advice/suggest_workload.h"

/* A longer time limit is as good as none. */
#define LONGEST_TIME_LIMIT (365.0 * USECS_PER_DAY)

static Datum
return_for_table(FunctionCallInfo fcinfo, Oid relid)
{
	Relation table = open_table(relid, AccessShareLock);
	List *suggestions = best_first(suggest_for_table(table));

	relation_close(table, AccessShareLock);
	return return_suggestions(fcinfo, suggestions);
}

SQL_FUNCTION(dctsel_suggest_for_table);
Datum
dctsel_suggest_for_table(PG_FUNCTION_ARGS)
{
	return return_for_table(fcinfo, PG_GETARG_OID(0));
}

/* A quoted table name is text to the parser too, so it arrives as a query would. */
static bool
is_table_name(const char *text)
{
	List *parts;

	return SplitIdentifierString(pstrdup(text), '.', &parts) && parts != NIL &&
		   (strchr(text, '(') == NULL || strchr(text, '"'));
}

SQL_FUNCTION(dctsel_suggest_for_query);
Datum
dctsel_suggest_for_query(PG_FUNCTION_ARGS)
{
	char *argument = TextDatumGetCString(PG_GETARG_DATUM(0));

	if (is_table_name(argument))
		return return_for_table(
			fcinfo, DatumGetObjectId(DirectFunctionCall1(regclassin, CStringGetDatum(argument))));
	return return_suggestions(fcinfo, best_first(suggest_for_query(argument)));
}

static TimestampTz
deadline_after(const Interval *limit)
{
	double microseconds = (double) limit->time +
						  ((double) limit->month * DAYS_PER_MONTH + limit->day) * USECS_PER_DAY;

	if (microseconds <= 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("time_limit must be greater than zero"),
				errhint("Pass an interval, such as '5 minutes'."));
	return GetCurrentTimestamp() + (int64) Min(microseconds, LONGEST_TIME_LIMIT);
}

SQL_FUNCTION(dctsel_suggest_for_workload);
Datum
dctsel_suggest_for_workload(PG_FUNCTION_ARGS)
{
	TimestampTz deadline;

	require_argument(fcinfo, 0, "time_limit");
	deadline = deadline_after(PG_GETARG_INTERVAL_P(0));
	return return_suggestions(fcinfo,
							  suggest_for_workload(find_workload(deadline), deadline, true));
}
