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
#include "tools/advice/by_query.h"
#include "tools/advice/by_table.h"
#include "tools/advice/by_workload.h"
#include "tools/advice/survey.h"

/* A longer time limit is as good as none. */
#define LONGEST_TIME_LIMIT (365.0 * USECS_PER_DAY)

static Datum
return_for_table(FunctionCallInfo fcinfo, Oid relid)
{
	Relation table = open_table(relid, AccessShareLock);
	List *suggestions = suggest_for_table(table, false);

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
	return return_suggestions(fcinfo, suggest_for_query(argument));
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
	Workload workload;

	require_argument(fcinfo, 0, "time_limit");
	deadline = deadline_after(PG_GETARG_INTERVAL_P(0));
	workload = workload_read();
	if (workload.problem == NULL)
		return return_suggestions(fcinfo, suggest_for_workload(&workload, deadline));
	ereport(NOTICE, errmsg("%s, so looking at the largest tables", workload.problem),
			errhint("With it, the advice is for the columns that your queries filter on."));
	return return_suggestions(fcinfo, suggest_for_largest_tables(deadline));
}
