/*
 * check.c
 *		dctsel.check(): PostgreSQL's and dctsel's errors on a table, side by side.
 */
#include "tools/trial.h"

#include "access/relation.h"
#include "utils/memutils.h"

#include "catalog/tables.h"
#include "server/arguments.h"
#include "server/guard.h"

#define COUNTED_ROWS 1000000
#define MAX_TRIALS 10000
#define WORST_SHOWN 5

static const struct
{
	const char *name;
	double share;
} quantiles[] = {{"median", 0.5}, {"95th", 0.95}, {"99th", 0.99}, {"largest", 1}};

static double
own_error(const ListCell *cell)
{
	const Trial *trial = lfirst(cell);

	return q_error(trial->estimate, trial->truth);
}

static int
worst_first(const ListCell *a, const ListCell *b)
{
	return (own_error(a) < own_error(b)) - (own_error(a) > own_error(b));
}

static void
return_errors(FunctionCallInfo fcinfo, List *names, const char *measure, double stock, double own,
			  const Trial *trial)
{
	ResultRow row = {0};

	row_add_strings(&row, names);
	row_add_text(&row, measure);
	row_add(&row, Float8GetDatum(stock), true);
	row_add(&row, Float8GetDatum(own), true);
	row_add_text(&row, trial ? trial->predicate : NULL);
	row_add(&row, Float8GetDatum(trial ? trial->truth : 0), trial != NULL);
	row_return(fcinfo, &row);
}

static void
check_statistic(FunctionCallInfo fcinfo, Relation table, const Definition *definition, int count)
{
	Drawn drawn = draw_rows(table, definition->columns, definition->ncolumns, COUNTED_ROWS);
	ColumnGroup group = {.ncolumns = definition->ncolumns};
	List *names = definition_names(definition);
	List *trials;

	for (int c = 0; c < group.ncolumns; c++)
		group.columns[c] = &drawn.columns[c];
	group_find_pairs(&drawn, &group);
	if ((trials = run_trials(&drawn, &group, count)) == NIL)
	{
		ereport(NOTICE, errmsg("%s has too few rows to draw queries from",
							   definition_describe(definition)));
		return;
	}
	if (drawn.n < drawn.table_rows)
		ereport(NOTICE,
				errmsg("true counts for %s are scaled up from a sample of %d rows",
					   definition_describe(definition), drawn.n),
				errdetail("The errors shown include that sample's own."));
	for (size_t q = 0; q < lengthof(quantiles); q++)
		return_errors(fcinfo, names, quantiles[q].name,
					  error_quantile(trials, true, quantiles[q].share),
					  error_quantile(trials, false, quantiles[q].share), NULL);
	list_sort(trials, worst_first);
	for (int i = 0; i < Min(list_length(trials), WORST_SHOWN); i++)
	{
		const Trial *trial = list_nth(trials, i);

		return_errors(fcinfo, names, "worst", q_error(trial->stock, trial->truth),
					  q_error(trial->estimate, trial->truth), trial);
	}
}

SQL_FUNCTION(dctsel_check);
Datum
dctsel_check(PG_FUNCTION_ARGS)
{
	Relation table = open_table(PG_GETARG_OID(0), AccessShareLock);
	List *definitions = readable_definitions(table);
	int count = PG_GETARG_INT32(1);
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel check", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller;
	SavedUser saved;
	ListCell *cell;

	if (count < 1 || count > MAX_TRIALS)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("invalid value for queries: %d", count),
				errhint("Valid values are between 1 and %d.", MAX_TRIALS));
	InitMaterializedSRF(fcinfo, 0);
	saved = become_user(table->rd_rel->relowner);
	caller = MemoryContextSwitchTo(scratch);
	foreach(cell, definitions)
	{
		const Definition *definition = lfirst(cell);

		if (definition->problem)
			ereport(NOTICE, errmsg("%s is not in use", definition_describe(definition)),
					errdetail("%s", definition->problem));
		else
			check_statistic(fcinfo, table, definition, count);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(caller);
	restore_user(saved);
	relation_close(table, AccessShareLock);
	PG_RETURN_VOID();
}
