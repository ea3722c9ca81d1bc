/*
 * by_table.c
 *		Which groups of columns are worth a statistic.
 *
 * Each group of dependent columns is put to trial, with PostgreSQL's estimates and with those of a
 * spectrum that is fitted to the sample and then thrown away.
 */
#include "tools/advice/by_table.h"

#include "utils/memutils.h"
#include "utils/rls.h"

#include "catalog/access.h"
#include "catalog/columns.h"
#include "server/guard.h"
#include "tools/advice/candidate.h"
#include "tools/advice/dependence.h"
#include "tools/advice/suggestion.h"

#define SAMPLED_ROWS 100000
#define TRIALS 300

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
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	double stock_error = 1;
	double expected_error = 1;
	Column columns[MAX_COLUMNS];
	Suggestion *suggestion;
	List *trials;

	group_find_pairs(drawn, group);
	if ((trials = run_trials(drawn, group, TRIALS)) != NIL)
	{
		estimate_trials(drawn, group, trials);
		stock_error = error_quantile(trials, true, SHOWN_QUANTILE);
		expected_error = error_quantile(trials, false, SHOWN_QUANTILE);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
	if (stock_error <= LEAST_GAIN * expected_error)
		return NULL;

	suggestion = suggestion_new(RelationGetRelid(drawn->table), sources_of(group), stock_error,
								expected_error);
	for (int c = 0; c < group->ncolumns; c++)
		columns[c] = group->columns[c]->column;
	suggestion_add_pairs(suggestion, columns, group->pairs, group->npairs);
	return suggestion;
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
suggest_from(const Drawn *drawn, bool for_live_table)
{
	List *groups = find_groups(drawn);
	List *suggestions = NIL;
	int covered = 0;
	ListCell *cell;

	foreach(cell, groups)
	{
		Suggestion *suggestion = NULL;

		if (columns_are_covered(RelationGetRelid(drawn->table), sources_of(lfirst(cell))))
			covered++;
		else if ((suggestion = try_group(drawn, lfirst(cell))) != NULL)
		{
			suggestion_set_command(suggestion, drawn->table, drawn->table_rows, for_live_table);
			suggestions = lappend(suggestions, suggestion);
		}
	}
	if (suggestions == NIL)
		ereport(NOTICE,
				errmsg("nothing to suggest for \"%s\": %s", RelationGetRelationName(drawn->table),
					   why_nothing(drawn, list_length(groups), covered)));
	return suggestions;
}

/* Returns Suggestions, among the columns that the user may read. */
List *
suggest_for_table(Relation table, bool for_live_table)
{
	Oid relid = RelationGetRelid(table);
	Column *columns = palloc(sizeof(Column) * MAX_PARTS * RelationGetNumberOfAttributes(table));
	bool sees_rows = check_enable_rls(relid, InvalidOid, true) != RLS_ENABLED;
	List *suggestions = NIL;
	int hidden = 0;
	int n = 0;

	for (int attnum = 1; attnum <= RelationGetNumberOfAttributes(table); attnum++)
	{
		Node *source = column_of_attribute(table, (AttrNumber) attnum).expression;

		if (source == NULL || !can_be_column(source))
			continue;
		if (sees_rows &&
			may_read_columns(GetUserId(), relid, relid,
							 bms_make_singleton(attnum - FirstLowInvalidHeapAttributeNumber)))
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
		Drawn drawn = draw_rows(table, columns, n, SAMPLED_ROWS);

		suggestions = suggest_from(&drawn, for_live_table);
		restore_user(saved);
	}
	return suggestions;
}
