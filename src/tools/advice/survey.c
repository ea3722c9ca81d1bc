/*
 * survey.c
 *		Looking at many tables, one at a time and within a time limit.
 *
 * Only one table is locked at any moment, and one that fails or is busy is skipped.
 */
#include "tools/advice/survey.h"

#include "access/relation.h"
#include "executor/spi.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "catalog/tables.h"
#include "server/guard.h"
#include "tools/advice/attempt.h"
#include "tools/advice/by_table.h"
#include "tools/advice/suggestion.h"
#include "tools/draw.h"

/* A table leaves this share of the time to those after it, unless it has less than some seconds. */
#define SHARE_OF_ONE_TABLE 0.5
#define LEAST_MS_OF_ONE_TABLE 5000

/* Partitions count towards their topmost parent.  The catalog's sizes need no lock. */
static const char find_largest[] =
	"WITH RECURSIVE members (top, member) AS ("
	"  SELECT oid, oid FROM pg_class c"
	"  WHERE relkind IN ('r', 'p', 'm') AND oid >= 16384 AND relpersistence <> 't'"
	"    AND NOT relispartition AND relnamespace <> 'dctsel'::regnamespace"
	"    AND has_any_column_privilege(oid, 'SELECT')"
	"    AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhrelid = c.oid)"
	"  UNION ALL SELECT top, inhrelid FROM members JOIN pg_inherits ON inhparent = member) "
	"SELECT top, sum(greatest(reltuples, pg_stat_get_live_tuples(oid)))::float8 "
	"FROM members JOIN pg_class ON oid = member WHERE relkind <> 'p' "
	"GROUP BY top ORDER BY 2 DESC, 1 LIMIT 20";

typedef struct Visit
{
	TableAdvisor advise;
	const SurveyedTable *table;
	List *suggestions;
} Visit;

TimestampTz
share_of_time_until(TimestampTz deadline, double share)
{
	TimestampTz now = GetCurrentTimestamp();

	return now + (int64) (share * (double) (deadline - now));
}

static TimestampTz
deadline_of_one_table(TimestampTz deadline)
{
	TimestampTz soon = TimestampTzPlusMilliseconds(GetCurrentTimestamp(), LEAST_MS_OF_ONE_TABLE);
	TimestampTz fair = share_of_time_until(deadline, SHARE_OF_ONE_TABLE);

	return Min(Max(soon, fair), deadline);
}

static void
visit_table(void *argument)
{
	Visit *visit = argument;
	Relation table = open_table(visit->table->relid, AccessShareLock);

	visit->suggestions = visit->advise(table, visit->table);
	relation_close(table, AccessShareLock);
}

static List *
look_at(const SurveyedTable *table, TableAdvisor advise, TimestampTz deadline)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel survey", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	Visit visit = {advise, table, NIL};
	const ErrorData *error = attempt_politely(visit_table, &visit, deadline, table->relid);
	List *suggestions = NIL;
	ListCell *cell;

	MemoryContextSwitchTo(caller);
	if (error)
		ereport(NOTICE, errmsg("skipped %s: %s", table->name,
							   error->sqlerrcode == ERRCODE_LOCK_NOT_AVAILABLE
								   ? "another session has locked it"
								   : error->message));
	foreach(cell, visit.suggestions)
		suggestions = lappend(suggestions, suggestion_copy(lfirst(cell)));
	MemoryContextDelete(scratch);
	return suggestions;
}

static int
heaviest_first(const ListCell *a, const ListCell *b)
{
	double order = ((SurveyedTable *) lfirst(b))->weight - ((SurveyedTable *) lfirst(a))->weight;

	return (order > 0) - (order < 0);
}

/* Returns the Suggestions for all the tables that there was time for. */
List *
survey(List *tables, TableAdvisor advise, TimestampTz deadline)
{
	int total = list_length(tables);
	List *suggestions = NIL;
	int n = 0;

	list_sort(tables, heaviest_first);
	for (; n < total && GetCurrentTimestamp() < deadline; n++)
	{
		SurveyedTable *table = list_nth(tables, n);

		if (get_rel_name(table->relid) == NULL)
			continue;
		table->name = qualified_name(table->relid);
		ereport(NOTICE, errmsg("looking at %s (%d of %d)", table->name, n + 1, total));
		suggestions = list_concat(
			suggestions,
			look_at(table, advise, n == total - 1 ? deadline : deadline_of_one_table(deadline)));
	}
	if (n < total)
		ereport(NOTICE, errmsg("reached the time limit after %d of %d tables", n, total),
				errhint("Allow more with dctsel.suggest(time_limit => '10 minutes')."));
	return suggestions;
}

static List *
largest_tables(void)
{
	MemoryContext caller = CurrentMemoryContext;
	SavedUser saved = become_user(GetUserId());
	List *tables = NIL;

	SPI_connect();
	SPI_execute(find_largest, true, 0);
	MemoryContextSwitchTo(caller);
	for (uint64 r = 0; r < SPI_processed; r++)
	{
		SurveyedTable *table = palloc0(sizeof(SurveyedTable));
		HeapTuple row = SPI_tuptable->vals[r];
		bool isnull;

		table->relid = DatumGetObjectId(SPI_getbinval(row, SPI_tuptable->tupdesc, 1, &isnull));
		table->weight = DatumGetFloat8(SPI_getbinval(row, SPI_tuptable->tupdesc, 2, &isnull));
		tables = lappend(tables, table);
	}
	SPI_finish();
	restore_user(saved);
	return tables;
}

/* With no statements to weigh it by, a group counts by its table's rows. */
static List *
advise_on_columns(Relation table, const SurveyedTable *surveyed)
{
	List *suggestions = suggest_for_table(table, true);
	ListCell *cell;

	foreach(cell, suggestions)
		((Suggestion *) lfirst(cell))->merit *= Max(surveyed->weight, 1);
	return suggestions;
}

/* Returns Suggestions. */
List *
suggest_for_largest_tables(TimestampTz deadline)
{
	List *tables = largest_tables();

	if (tables == NIL)
		ereport(NOTICE, errmsg("nothing to suggest: there is no table that you may read"));
	return survey(tables, advise_on_columns, deadline);
}
