/*
 * random_filters.c
 *		The errors without and with a statistic, where no query gives the values to try.
 *
 * Random filters on its columns are estimated by PostgreSQL, and by a spectrum that is fitted to a
 * sample and then thrown away.
 */
#include "tools/advice/try/random_filters.h"

#include "utils/memutils.h"

#include "server/guard.h"
#include "spectrum/estimate.h"
#include "tools/advice/choose/columns.h"

#define TRIALS 300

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

/* Sets the suggestion's errors, unless the table is empty, and its pairs. */
void
measure_on_group(Suggestion *suggestion, const Drawn *drawn, ColumnGroup *group)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel suggest", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	Column columns[MAX_COLUMNS];
	List *trials;

	group_find_pairs(drawn, group);
	if ((trials = run_trials(drawn, group, TRIALS)) != NIL)
	{
		estimate_trials(drawn, group, trials);
		suggestion->stock_error = error_quantile(trials, true, SHOWN_QUANTILE);
		suggestion->expected_error = error_quantile(trials, false, SHOWN_QUANTILE);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
	for (int c = 0; c < group->ncolumns; c++)
		columns[c] = group->columns[c]->column;
	suggestion_add_pairs(suggestion, columns, group->pairs, group->npairs);
}

/* The same on a sample of its own.  It is an error if the user may not read the columns. */
void
measure_on_table(Suggestion *suggestion, Relation table)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel sample", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	Definition *model = resolve_as_owner(table, suggestion->columns);
	ColumnGroup group = {.ncolumns = model->ncolumns};
	SavedUser saved;
	Drawn drawn;

	if (!may_sample(RelationGetRelid(table), (Node *) definition_sources(model)))
		report_no_right_to_sample(ERROR, table);
	saved = become_user(table->rd_rel->relowner);
	drawn = draw_rows(table, model->columns, model->ncolumns, ROWS_FOR_RANDOM_FILTERS);
	for (int c = 0; c < group.ncolumns; c++)
		group.columns[c] = &drawn.columns[c];
	MemoryContextSwitchTo(caller);
	if (drawn.n > 0)
		measure_on_group(suggestion, &drawn, &group);
	restore_user(saved);
	MemoryContextDelete(scratch);
}
