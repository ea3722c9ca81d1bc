/*
 * suggest.c
 *		dctsel.suggest(): which groups of columns are worth a statistic.
 *
 * Each group of dependent columns is put to trial, with PostgreSQL's estimates and with those of a
 * spectrum that is fitted to the sample and then thrown away.
 */
#include "tools/grouping.h"

#include "access/relation.h"
#include "catalog/namespace.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rls.h"
#include "utils/varlena.h"

#include "catalog/access.h"
#include "catalog/columns.h"
#include "catalog/tables.h"
#include "planner/trace.h"
#include "server/arguments.h"
#include "server/guard.h"
#include "spectrum/estimate.h"

#define SAMPLED_ROWS 100000
#define TRIALS 300
#define QUANTILE 0.95

/* A statistic must cut the error by this factor. */
#define LEAST_GAIN 1.25

typedef struct Suggestion
{
	Oid relid;
	List *columns; /* names */
	List *pairs;
	double stock_error;
	double expected_error;
} Suggestion;

static bool
is_covered(const Drawn *drawn, const ColumnGroup *group)
{
	List *definitions = definitions_of(RelationGetRelid(drawn->table));
	ListCell *cell;

	foreach(cell, definitions)
	{
		int found = 0;

		for (int c = 0; c < group->ncolumns; c++)
			found += definition_position(lfirst(cell), &group->columns[c]->column) >= 0;
		if (found == group->ncolumns)
			return true;
	}
	return false;
}

static void
estimate_trials(const Drawn *drawn, const ColumnGroup *group, List *trials)
{
	Sample sample = group_sample(drawn, group);
	FitOptions options = {.bytes = (size_t) DEFAULT_BUDGET_KB * 1024,
						  .memory = (size_t) maintenance_work_mem * 1024 / 4};
	Tree tree;
	Spectrum *spectrum = spectrum_fit(&sample, &options, &tree);
	Links links = links_new(spectrum);
	ListCell *cell;

	spectrum_prepare(spectrum);
	foreach(cell, trials)
	{
		Trial *trial = lfirst(cell);

		trial->estimate = spectrum_estimate(spectrum, &links, &(Region){1, &trial->box});
	}
}

/* NULL if the group is not worth it. */
static Suggestion *
try_group(const Drawn *drawn, ColumnGroup *group)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel suggest", ALLOCSET_DEFAULT_SIZES);
	Suggestion *suggestion = palloc0(sizeof(Suggestion));
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	List *trials;

	group_find_pairs(drawn, group);
	if ((trials = run_trials(drawn, group, TRIALS)) != NIL)
	{
		estimate_trials(drawn, group, trials);
		suggestion->stock_error = error_quantile(trials, true, QUANTILE);
		suggestion->expected_error = error_quantile(trials, false, QUANTILE);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);

	suggestion->relid = RelationGetRelid(drawn->table);
	for (int c = 0; c < group->ncolumns; c++)
		suggestion->columns = lappend(suggestion->columns,
									  column_name(suggestion->relid, &group->columns[c]->column));
	for (const Pair *pair = group->pairs; pair < group->pairs + group->npairs; pair++)
		if (pair->thin)
			suggestion->pairs = list_concat(
				suggestion->pairs, list_make2(list_nth(suggestion->columns, pair->link.start),
											  list_nth(suggestion->columns, pair->link.end)));
	return suggestion->stock_error > LEAST_GAIN * suggestion->expected_error ? suggestion : NULL;
}

static List *
suggest_from(const Drawn *drawn)
{
	List *groups = find_groups(drawn);
	List *suggestions = NIL;
	int covered = 0;
	ListCell *cell;

	foreach(cell, groups)
	{
		Suggestion *suggestion = NULL;

		if (is_covered(drawn, lfirst(cell)))
			covered++;
		else if ((suggestion = try_group(drawn, lfirst(cell))) != NULL)
			suggestions = lappend(suggestions, suggestion);
	}
	if (suggestions == NIL)
		ereport(
			NOTICE,
			errmsg(
				"nothing to suggest for \"%s\": %s", RelationGetRelationName(drawn->table),
				drawn->n == 0	? "it is empty"
				: groups == NIL ? "the columns are independent, as far as a sample shows"
				: covered == list_length(groups)
					? "its dependent columns are covered already"
					: "PostgreSQL estimates the dependent columns that are not covered well enough"));
	return suggestions;
}

/* Among the named columns, or with NIL all that the user may read. */
static List *
suggest_for(Oid relid, List *only)
{
	Relation table = open_table(relid, AccessShareLock);
	Column *columns = palloc(RelationGetNumberOfAttributes(table) * sizeof(Column));
	bool sees_rows = check_enable_rls(relid, InvalidOid, true) != RLS_ENABLED;
	List *suggestions = NIL;
	int hidden = 0;
	int n = 0;

	for (int attnum = 1; attnum <= RelationGetNumberOfAttributes(table); attnum++)
	{
		columns[n] = column_of_attribute(table, (AttrNumber) attnum);
		if (columns[n].type.scale == SCALE_NONE || (only != NIL && !list_member_int(only, attnum)))
			continue;
		if (sees_rows &&
			may_read_columns(GetUserId(), relid, relid,
							 bms_make_singleton(attnum - FirstLowInvalidHeapAttributeNumber)))
			n++;
		else
			hidden++;
	}
	if (n < 2 && hidden > 0)
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("permission denied to sample \"%s\"", RelationGetRelationName(table)),
				errhint("It takes SELECT on the columns, free of row-level security."));
	if (n < 2)
		ereport(
			NOTICE,
			errmsg("nothing to suggest for \"%s\": fewer than two columns have a supported type",
				   RelationGetRelationName(table)));
	else
	{
		SavedUser saved = become_user(table->rd_rel->relowner);
		Drawn drawn = draw_rows(table, columns, n, SAMPLED_ROWS);

		suggestions = suggest_from(&drawn);
		restore_user(saved);
	}
	relation_close(table, AccessShareLock);
	return suggestions;
}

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
