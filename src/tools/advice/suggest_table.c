/*
 * suggest_table.c
 *		Which groups of columns are worth a statistic.
 *
 * Nothing is known of the table's queries, so each group of dependent columns is tried on random
 * filters.
 */
#include "tools/advice/suggest_table.h"

#include "catalog/columns.h"
#include "server/guard.h"
#include "tools/advice/choose/columns.h"
#include "tools/advice/try/candidate.h"
#include "tools/advice/try/random_filters.h"
#include "tools/dependence.h"

/* A statistic must cut the error by this factor. */
#define LEAST_GAIN 1.25

/* As dctsel.analyze() is given them: a range or a point stands for both of its parts. */
static List *
sources_of(const ColumnGroup *group)
{
	List *sources = NIL;

	for (int c = 0; c < group->ncolumns; c++)
		sources = list_append_unique(sources, column_source(&group->columns[c]->column));
	return columns_that_fit(sources);
}

static const char *
why_nothing(const Drawn *drawn, int groups, int covered)
{
	if (drawn->n == 0)
		return "it is empty";
	if (groups == 0)
		return "the columns are independent, as far as a sample shows";
	if (covered == groups)
		return "its dependent columns are covered already";
	return "PostgreSQL estimates the dependent columns well enough";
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
		Oid relid = RelationGetRelid(drawn->table);
		Suggestion *suggestion = suggestion_new(relid, names_of(relid, sources_of(lfirst(cell))));

		if (columns_are_covered(relid, sources_of(lfirst(cell))))
		{
			covered++;
			continue;
		}
		measure_on_group(suggestion, drawn, lfirst(cell));
		if (suggestion->stock_error > LEAST_GAIN * suggestion->expected_error)
			suggestions = lappend(suggestions, suggestion);
	}
	if (suggestions == NIL)
		ereport(NOTICE,
				errmsg("nothing to suggest for \"%s\": %s", RelationGetRelationName(drawn->table),
					   why_nothing(drawn, list_length(groups), covered)));
	return suggestions;
}

/* Returns Suggestions, among the columns that the user may read. */
List *
suggest_for_table(Relation table)
{
	Oid relid = RelationGetRelid(table);
	Column *columns = palloc(sizeof(Column) * MAX_PARTS * RelationGetNumberOfAttributes(table));
	List *suggestions = NIL;
	int hidden = 0;
	int n = 0;

	for (int attnum = 1; attnum <= RelationGetNumberOfAttributes(table); attnum++)
	{
		Node *source = column_of_attribute(table, (AttrNumber) attnum).expression;

		if (source == NULL || !can_be_column(table, source))
			continue;
		if (may_sample(relid, source))
			n += column_parts(source, &columns[n]);
		else
			hidden++;
	}
	if (n < 2 && hidden > 0)
		report_no_right_to_sample(ERROR, table);
	if (n < 2)
		ereport(
			NOTICE,
			errmsg("nothing to suggest for \"%s\": fewer than two columns have a supported type",
				   RelationGetRelationName(table)));
	else
	{
		SavedUser saved = become_user(table->rd_rel->relowner);
		Drawn drawn = draw_rows(table, columns, n, ROWS_FOR_RANDOM_FILTERS);

		suggestions = suggest_from(&drawn);
		restore_user(saved);
	}
	return suggestions;
}
