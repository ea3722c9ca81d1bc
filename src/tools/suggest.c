/*
 * suggest.c
 *		Which groups of columns are worth a statistic.
 *
 * Each group of dependent columns is put to trial, with PostgreSQL's estimates and with those of a
 * spectrum that is fitted to the sample and then thrown away.
 */
#include "tools/suggest.h"

#include "access/relation.h"
#include "utils/memutils.h"
#include "utils/rls.h"

#include "catalog/access.h"
#include "catalog/columns.h"
#include "catalog/tables.h"
#include "server/guard.h"
#include "spectrum/estimate.h"
#include "tools/grouping.h"

#define SAMPLED_ROWS 100000
#define TRIALS 300
#define QUANTILE 0.95

/* A statistic must cut the error by this factor. */
#define LEAST_GAIN 1.25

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
		Suggestion *suggestion = NULL;

		if (is_covered(drawn, lfirst(cell)))
			covered++;
		else if ((suggestion = try_group(drawn, lfirst(cell))) != NULL)
			suggestions = lappend(suggestions, suggestion);
	}
	if (suggestions == NIL)
		ereport(NOTICE,
				errmsg("nothing to suggest for \"%s\": %s", RelationGetRelationName(drawn->table),
					   why_nothing(drawn, list_length(groups), covered)));
	return suggestions;
}

/* Among the named columns, or with NIL all that the user may read. */
List *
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
