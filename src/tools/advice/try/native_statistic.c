/*
 * native_statistic.c
 *		CREATE STATISTICS, for a number of groups that no dctsel statistic corrects.
 *
 * Unlike dctsel's, it may be on any type and on a stable function, but it knows nothing of filters.
 */
#include "tools/advice/try/native_statistic.h"

#include "commands/defrem.h"
#include "commands/vacuum.h"
#include "common/hashfn.h"
#include "statistics/statistics.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "clauses/translator.h"
#include "tools/advice/choose/columns.h"
#include "tools/advice/read/constants.h"
#include "tools/advice/try/probes.h"
#include "tools/draw.h"

#define LEAST_GAIN 2
#define ANALYZE_ROWS_PER_TARGET 300

/* The same keys always give the same name, so a statistic is never proposed twice. */
static char *
statistic_name(const Suggestion *suggestion)
{
	StringInfoData columns;

	initStringInfo(&columns);
	for (int i = 0; i < list_length(suggestion->columns); i++)
	{
		const char *name = list_nth(suggestion->columns, i);

		if (get_attnum(suggestion->relid, name) == InvalidAttrNumber)
			name = psprintf("expr%04x", hash_bytes((const uint8 *) name, (int) strlen(name)) >> 16);
		appendStringInfo(&columns, "%s%s", i > 0 ? "_" : "", name);
	}
	return makeObjectName(get_rel_name(suggestion->relid), columns.data, "groups");
}

/* NULL if the statistic exists. */
static char *
command_for(const Suggestion *suggestion)
{
	Oid schema = get_rel_namespace(suggestion->relid);
	const char *name = statistic_name(suggestion);
	const char *table = qualified_name(suggestion->relid);
	StringInfoData command;

	if (SearchSysCacheExists2(STATEXTNAMENSP, CStringGetDatum(name), ObjectIdGetDatum(schema)))
		return NULL;
	initStringInfo(&command);
	appendStringInfo(&command, "CREATE STATISTICS IF NOT EXISTS %s%s ON",
					 quote_qualified_identifier(get_namespace_name(schema), name),
					 list_length(suggestion->columns) > 1 ? " (ndistinct)" : "");
	for (int i = 0; i < list_length(suggestion->columns); i++)
	{
		const char *column = list_nth(suggestion->columns, i);

		appendStringInfo(&command, "%s %s", i > 0 ? "," : "",
						 get_attnum(suggestion->relid, column) > 0 ? quote_identifier(column)
																   : column);
	}
	appendStringInfo(&command, " FROM %s; ANALYZE %s;", table, table);
	return command.data;
}

/* NULL if it would not help.  ANALYZE counts the values of one plain column by itself. */
Suggestion *
suggest_native_statistic(const Check *check, double estimate)
{
	const Rows *rows = ((SampledTable *) linitial(check->tables))->rows;
	Oid relid = check->use->relid;
	List *keys = NIL;
	Suggestion *suggestion;
	double expected;
	ListCell *cell;

	foreach(cell, check->use->grouped)
		keys = list_append_unique(keys, strip_relabeling(lfirst(cell)));
	if (list_length(keys) > STATS_MAX_DIMENSIONS || has_changing_value((Node *) keys) ||
		(list_length(keys) == 1 && IsA(linitial(keys), Var)))
		return NULL;

	/* The planner never expects more groups than rows pass the filters. */
	expected = Min(
		count_groups(rows, NIL, keys, ANALYZE_ROWS_PER_TARGET * default_statistics_target).likely,
		plan_with(probe_filters(relid, check->use->filters), NIL).scanned_rows);
	if (count_distance(check->truth, estimate) <
		LEAST_GAIN * count_distance(check->truth, expected))
		return NULL;
	suggestion = suggestion_new(relid, names_of(relid, keys));
	suggestion->stock_error = count_q_error(check->truth, estimate);
	suggestion->expected_error = count_q_error(check->truth, expected);
	suggestion->command = command_for(suggestion);
	return suggestion->command ? suggestion : NULL;
}
