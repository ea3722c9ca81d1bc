/*
 * suggestion.c
 *		One row of dctsel.suggest(), and its command.
 */
#include "tools/advice/suggestion.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "server/arguments.h"
#include "server/guard.h"
#include "tools/draw.h"

/* A table with no more rows times columns than this is built within a tenth of a second or so. */
#define QUICK_BUILD_VALUES 150000

/* As dctsel.analyze() takes it, whatever the search_path is then. */
char *
portable_name(Oid relid, Node *expression)
{
	SavedUser saved = become_user(GetUserId());
	Column column = column_make(expression);
	char *name = column_name(relid, &column);

	restore_user(saved);
	return name;
}

/* "columns" are expressions on range table entry 1. */
Suggestion *
suggestion_new(Oid relid, List *columns, double stock_error, double expected_error)
{
	Suggestion *suggestion = palloc(sizeof(Suggestion));
	ListCell *cell;

	*suggestion = (Suggestion){.relid = relid,
							   .stock_error = stock_error,
							   .expected_error = expected_error,
							   .merit = log(stock_error / expected_error)};
	foreach(cell, columns)
		suggestion->columns = lappend(suggestion->columns, portable_name(relid, lfirst(cell)));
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

/* Whether writers would wait long for the build, and the background worker can do it instead. */
static bool
is_for_the_worker(Relation table, double values)
{
	char kind = table->rd_rel->relkind;

	return table->rd_rel->relpersistence != RELPERSISTENCE_TEMP &&
		   (kind == RELKIND_PARTITIONED_TABLE ||
			(kind == RELKIND_RELATION && values > QUICK_BUILD_VALUES));
}

/*
 * On a live table, the command waits at most a second for its lock, and leaves a long build to the
 * background worker.  It is one statement, so that any client can run it.
 */
void
suggestion_set_command(Suggestion *suggestion, Relation table, double rows, bool for_live_table)
{
	StringInfoData command;
	ListCell *cell;

	initStringInfo(&command);
	appendStringInfo(&command, "SELECT dctsel.analyze(%s, ARRAY[",
					 quote_literal_cstr(qualified_name(suggestion->relid)));
	foreach(cell, suggestion->columns)
		appendStringInfo(&command, "%s%s", quote_literal_cstr(lfirst(cell)),
						 lnext(suggestion->columns, cell) ? ", " : "]");
	if (for_live_table && is_for_the_worker(table, rows * list_length(suggestion->columns)))
		appendStringInfoString(&command, ", build => false");
	appendStringInfoString(
		&command, for_live_table ? ") FROM set_config('lock_timeout', '1s', true);" : ");");
	suggestion->command = command.data;
}

static List *
copy_strings(const List *strings)
{
	List *copy = NIL;
	ListCell *cell;

	foreach(cell, strings)
		copy = lappend(copy, pstrdup(lfirst(cell)));
	return copy;
}

/* The Statements themselves are shared. */
Suggestion *
suggestion_copy(const Suggestion *suggestion)
{
	Suggestion *copy = memcpy(palloc(sizeof(Suggestion)), suggestion, sizeof(Suggestion));

	copy->columns = copy_strings(suggestion->columns);
	copy->pairs = copy_strings(suggestion->pairs);
	copy->command = pstrdup(suggestion->command);
	copy->statements = list_copy(suggestion->statements);
	return copy;
}

static int
most_merit_first(const ListCell *a, const ListCell *b)
{
	double order = ((Suggestion *) lfirst(b))->merit - ((Suggestion *) lfirst(a))->merit;

	return (order > 0) - (order < 0);
}

static int
most_time_first(const ListCell *a, const ListCell *b)
{
	double order =
		((Statement *) lfirst(b))->milliseconds - ((Statement *) lfirst(a))->milliseconds;

	return (order > 0) - (order < 0);
}

static void
row_add_statements(ResultRow *row, List *statements)
{
	int n = list_length(statements);
	Datum *ids = palloc(n * sizeof(Datum));
	List *texts = NIL;
	double milliseconds = 0;

	list_sort(statements, most_time_first);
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
return_suggestions(FunctionCallInfo fcinfo, List *suggestions)
{
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	list_sort(suggestions, most_merit_first);
	foreach(cell, suggestions)
	{
		const Suggestion *suggestion = lfirst(cell);
		ResultRow row = {0};

		row_add(&row, ObjectIdGetDatum(suggestion->relid), true);
		row_add_strings(&row, suggestion->columns);
		row_add_strings(&row, suggestion->pairs);
		row_add(&row, Float8GetDatum(suggestion->stock_error), true);
		row_add(&row, Float8GetDatum(suggestion->expected_error), true);
		row_add_text(&row, suggestion->command);
		row_add_statements(&row, suggestion->statements);
		row_return(fcinfo, &row);
	}
	PG_RETURN_VOID();
}
