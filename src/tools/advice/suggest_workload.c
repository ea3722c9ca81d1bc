/*
 * suggest_workload.c
 *		What dctsel.tune() would do, as commands.
 *
 * Choosing is quick, and is done for all tables first.  The rest of the time goes to measuring the
 * errors, which takes a sample of each table.  Only one table is locked at any moment.
 */
#include "tools/advice/suggest_workload.h"

#include "access/relation.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"

#include "catalog/tables.h"
#include "server/polite.h"
#include "tools/advice/choose/columns.h"
#include "tools/advice/choose/statistics.h"
#include "tools/advice/try/random_filters.h"

typedef struct TableAdvice
{
	const TableLoad *load;
	bool may_drop;
	bool is_live; /* the commands must not keep writers waiting */
	List *added;  /* Suggestions */
	List *dropped;
} TableAdvice;

static void
choose(void *argument)
{
	TableAdvice *advice = argument;
	Relation table = open_table(advice->load->relid, AccessShareLock);
	Choice choice = choose_statistics(advice->load, advice->may_drop);
	ListCell *cell;

	foreach(cell, choice.added)
	{
		Suggestion *suggestion = suggestion_new(advice->load->relid, lfirst(cell));

		if (!may_sample(suggestion->relid,
						(Node *) definition_sources(resolve_as_owner(table, lfirst(cell)))))
			report_no_right_to_sample(ERROR, table);
		if (advice->is_live)
			suggestion_suit_live_table(suggestion, table, choice.incremental);
		suggestion->statements = advice->load->statements;
		advice->added = lappend(advice->added, suggestion);
	}
	foreach(cell, advice->is_live && owns_relation(advice->load->relid) ? choice.dropped : NIL)
		advice->dropped =
			lappend(advice->dropped, suggestion_to_drop(advice->load->relid, lfirst(cell)));
	if (choice.statistics == NIL && choice.dropped == NIL)
		ereport(NOTICE,
				errmsg("skipped %s: %s", qualified_name(advice->load->relid), choice.why_none));
	relation_close(table, AccessShareLock);
}

static void
measure(void *suggestion)
{
	Relation table = open_table(((Suggestion *) suggestion)->relid, AccessShareLock);

	measure_on_table(suggestion, table);
	relation_close(table, AccessShareLock);
}

static void
measure_all(const List *suggestions, TimestampTz deadline)
{
	int total = list_length(suggestions);
	int n = 0;

	for (; n < total && GetCurrentTimestamp() < deadline; n++)
	{
		Suggestion *suggestion = list_nth(suggestions, n);
		const char *name = get_rel_name(suggestion->relid) ? qualified_name(suggestion->relid) : "";
		const ErrorData *error;

		ereport(NOTICE, errmsg("looking at %s (%d of %d)", name, n + 1, total));
		if ((error = run_politely(measure, suggestion, deadline, suggestion->relid)) != NULL)
			ereport(NOTICE,
					errmsg("could not measure the errors of %s: %s", name, failure_reason(error)));
	}
	if (n < total)
		ereport(NOTICE,
				errmsg("reached the time limit after measuring %d of %d statistics", n, total),
				errhint("Allow more with dctsel.suggest(time_limit => '10 minutes')."));
}

/* Returns Suggestions: those that define, for the heaviest table first, then those that drop. */
List *
suggest_for_workload(Workload workload, TimestampTz deadline, bool is_live)
{
	List *added = NIL;
	List *dropped = NIL;
	ListCell *cell;

	foreach(cell, workload.tables)
	{
		TableAdvice advice = {lfirst(cell), workload.is_whole, is_live};
		const ErrorData *error = run_politely(choose, &advice, NO_DEADLINE, InvalidOid);

		if (error == NULL)
		{
			added = list_concat(added, advice.added);
			dropped = list_concat(dropped, advice.dropped);
		}
		else if (get_rel_name(advice.load->relid))
			ereport(NOTICE, errmsg("skipped %s: %s", qualified_name(advice.load->relid),
								   failure_reason(error)));
	}
	measure_all(added, deadline);
	if (added == NIL && dropped == NIL)
		ereport(NOTICE, errmsg("nothing to suggest: dctsel.tune() would change nothing"));
	return list_concat(added, dropped);
}
