/*
 * suggest_sql.c
 *		dctsel.suggest(), for a table and for a query.
 */
#include "tools/suggest.h"

#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#include "planner/tables/trace.h"
#include "server/arguments.h"

static int
most_gain_first(const ListCell *a, const ListCell *b)
{
	const Suggestion *first = lfirst(a);
	const Suggestion *second = lfirst(b);
	double order =
		second->stock_error / second->expected_error - first->stock_error / first->expected_error;

	return (order > 0) - (order < 0);
}

static char *
command_for(const Suggestion *suggestion)
{
	StringInfoData command;
	ListCell *cell;

	initStringInfo(&command);
	appendStringInfo(&command, "SELECT dctsel.analyze(%s, ARRAY[",
					 quote_literal_cstr(quote_qualified_identifier(
						 get_namespace_name(get_rel_namespace(suggestion->relid)),
						 get_rel_name(suggestion->relid))));
	foreach(cell, suggestion->columns)
		appendStringInfo(&command, "%s%s", quote_literal_cstr(lfirst(cell)),
						 lnext(suggestion->columns, cell) ? ", " : "]);");
	return command.data;
}

static Datum
return_suggestions(FunctionCallInfo fcinfo, List *suggestions)
{
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	list_sort(suggestions, most_gain_first);
	foreach(cell, suggestions)
	{
		const Suggestion *suggestion = lfirst(cell);
		ResultRow row = {0};

		row_add(&row, ObjectIdGetDatum(suggestion->relid), true);
		row_add_strings(&row, suggestion->columns);
		row_add_strings(&row, suggestion->pairs);
		row_add(&row, Float8GetDatum(suggestion->stock_error), true);
		row_add(&row, Float8GetDatum(suggestion->expected_error), true);
		row_add_text(&row, command_for(suggestion));
		row_return(fcinfo, &row);
	}
	PG_RETURN_VOID();
}

SQL_FUNCTION(dctsel_suggest_for_table);
Datum
dctsel_suggest_for_table(PG_FUNCTION_ARGS)
{
	return return_suggestions(fcinfo, suggest_for(PG_GETARG_OID(0), NIL));
}

/* The attribute numbers, in the named table, of the columns that its scans filter. */
static List *
filtered_columns(List *tables, Oid named)
{
	List *attnums = NIL;
	ListCell *cell;

	foreach(cell, tables)
	{
		const Traced *traced = lfirst(cell);
		Bitmapset *used = NULL;

		pull_varattnos((Node *) list_concat_copy(traced->claimed, traced->unclaimed), 1, &used);
		for (int member = -FirstLowInvalidHeapAttributeNumber;
			 traced->named == named && (member = bms_next_member(used, member)) >= 0;)
			attnums = list_append_unique_int(
				attnums,
				get_attnum(named,
						   get_attname(traced->relid,
									   (AttrNumber) (member + FirstLowInvalidHeapAttributeNumber),
									   false)));
	}
	return attnums;
}

/* A quoted table name is text to the parser too, so it arrives here. */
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
	char *query = TextDatumGetCString(PG_GETARG_DATUM(0));
	List *suggestions = NIL;
	List *seen = NIL;
	bool any = false;
	List *tables;
	ListCell *cell;

	if (is_table_name(query))
		return return_suggestions(
			fcinfo,
			suggest_for(DatumGetObjectId(DirectFunctionCall1(regclassin, CStringGetDatum(query))),
						NIL));
	tables = trace_text(query);
	foreach(cell, tables)
	{
		Oid named = ((Traced *) lfirst(cell))->named;
		List *columns = list_member_oid(seen, named) ? NIL : filtered_columns(tables, named);

		seen = list_append_unique_oid(seen, named);
		any |= list_length(columns) > 1;
		if (list_length(columns) > 1)
			suggestions = list_concat(suggestions, suggest_for(named, columns));
	}
	if (!any)
		ereport(NOTICE,
				errmsg("nothing to suggest: the query filters no table on two or more columns"));
	return return_suggestions(fcinfo, suggestions);
}
