/*
 * suggestion.c
 *		One row of dctsel.suggest(), and its command.
 */
#include "tools/advice/try/suggestion.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "server/arguments.h"
#include "tools/advice/choose/columns.h"
#include "tools/advice/read/stat_statements.h"
#include "tools/draw.h"

/* A table with no more rows times columns than this is built within a tenth of a second or so. */
#define QUICK_BUILD_VALUES 150000

/* A command waits at most a second for its lock.  It is one statement, so any client can run it. */
#define WITH_LOCK_TIMEOUT " FROM set_config('lock_timeout', '1s', true);"

static char *
command_for(const Suggestion *suggestion, const char *function, const char *options,
			const char *end)
{
	return psprintf("SELECT dctsel.%s(%s, ARRAY[%s]%s)%s", function,
					quote_literal_cstr(qualified_name(suggestion->relid)),
					names_joined(suggestion->columns, true), options, end);
}

/* Its command defines the statistic, and builds it at once. */
Suggestion *
suggestion_new(Oid relid, const List *columns)
{
	Suggestion *suggestion = palloc(sizeof(Suggestion));

	*suggestion = (Suggestion){relid, names_sorted(relid, columns)};
	suggestion->command = command_for(suggestion, "analyze", "", ";");
	return suggestion;
}

Suggestion *
suggestion_to_drop(Oid relid, const List *columns)
{
	Suggestion *suggestion = suggestion_new(relid, columns);

	suggestion->command = command_for(suggestion, "drop", "", WITH_LOCK_TIMEOUT);
	return suggestion;
}

/* Only those whose start and end are close are worth telling. */
void
suggestion_add_pairs(Suggestion *suggestion, const Column *columns, const Pair *pairs, int npairs)
{
	for (const Pair *pair = pairs; pair < pairs + npairs; pair++)
		if (pair->thin)
			suggestion->pairs = list_concat(
				suggestion->pairs,
				list_make2(portable_name(suggestion->relid, columns[pair->link.start].expression),
						   portable_name(suggestion->relid, columns[pair->link.end].expression)));
}

/* Writers wait for the command's build, so a long one is left to the background worker. */
void
suggestion_suit_live_table(Suggestion *suggestion, Relation table, bool incremental)
{
	char kind = table->rd_rel->relkind;
	double rows = table->rd_rel->reltuples;
	bool is_long = kind == RELKIND_PARTITIONED_TABLE ||
				   (kind == RELKIND_RELATION &&
					(rows < 0 || rows * list_length(suggestion->columns) > QUICK_BUILD_VALUES));
	const char *options = is_long ? ", build => false" : "";

	suggestion->command = command_for(
		suggestion, "analyze", incremental ? options : ", incremental => false", WITH_LOCK_TIMEOUT);
}

static double
gain_of(const ListCell *cell)
{
	const Suggestion *suggestion = lfirst(cell);

	return suggestion->stock_error / Max(suggestion->expected_error, 1);
}

static int
most_gain_first(const ListCell *a, const ListCell *b)
{
	return (gain_of(a) < gain_of(b)) - (gain_of(a) > gain_of(b));
}

List *
best_first(List *suggestions)
{
	list_sort(suggestions, most_gain_first);
	return suggestions;
}

static void
row_add_statements(ResultRow *row, const List *statements)
{
	int n = list_length(statements);
	Datum *ids = palloc(n * sizeof(Datum));
	List *texts = NIL;
	double milliseconds = 0;

	for (int i = 0; i < n; i++)
	{
		const Statement *statement = list_nth(statements, i);

		texts = lappend(texts, statement->text);
		ids[i] = Int64GetDatum(statement->queryid);
		milliseconds += statement->milliseconds;
	}
	row_add_strings(row, texts);
	row_add(row,
			PointerGetDatum(
				construct_array(ids, n, INT8OID, sizeof(int64), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE)),
			true);
	row_add(row, Float8GetDatum(milliseconds), n > 0);
}

/* The forms that take a table or a query have the first six columns only. */
Datum
return_suggestions(FunctionCallInfo fcinfo, const List *suggestions)
{
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	foreach(cell, suggestions)
	{
		const Suggestion *suggestion = lfirst(cell);
		ResultRow row = {0};

		row_add(&row, ObjectIdGetDatum(suggestion->relid), true);
		row_add_strings(&row, suggestion->columns);
		row_add_strings(&row, suggestion->pairs);
		row_add(&row, Float8GetDatum(suggestion->stock_error), suggestion->stock_error > 0);
		row_add(&row, Float8GetDatum(suggestion->expected_error), suggestion->expected_error > 0);
		row_add_text(&row, suggestion->command);
		row_add_statements(&row, suggestion->statements);
		row_return(fcinfo, &row);
	}
	PG_RETURN_VOID();
}
