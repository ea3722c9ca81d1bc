/*
 * suggest_query.c
 *		The statistics that would help one query.
 *
 * The query is the caller's own, so it is planned as EXPLAIN would plan it, and its filters are
 * evaluated on the samples with the caller's rights.
 */
#include "tools/advice/suggest_query.h"

#include "access/relation.h"
#include "tcop/tcopprot.h"

#include "server/guard.h"
#include "server/parse.h"
#include "server/polite.h"
#include "tools/advice/choose/columns.h"
#include "tools/advice/suggest_workload.h"
#include "tools/advice/try/notices.h"
#include "tools/advice/try/probes.h"
#include "tools/advice/try/search.h"
#include "tools/advice/try/suggestion.h"
#include "tools/advice/try/untried.h"

typedef struct QueryAdvice
{
	List *queries; /* what rules make of it */
	bool has_parameters;
	Uses uses;
	List *tables; /* SampledTables */
	List *checks;
	double *estimates; /* of those, with the candidates */
} QueryAdvice;

static void
read_query(QueryAdvice *advice, const char *text)
{
	RawStmt *raw = parse_one_query(text);
	ErrorContextCallback positions;
	Oid *types = palloc(0);
	int ntypes = 0;
	List *queries;
	ListCell *cell;

	point_errors_at(&positions, text);
	queries = pg_analyze_and_rewrite_varparams(raw, text, &types, &ntypes, NULL);
	error_context_stack = positions.previous;
	advice->has_parameters = ntypes > 0;
	foreach(cell, queries)
		if (lfirst_node(Query, cell)->commandType != CMD_UTILITY)
		{
			/* Planning checks the user's rights. */
			plan_with(lfirst(cell), NIL);
			uses_add_query(&advice->uses, lfirst(cell));
			advice->queries = lappend(advice->queries, lfirst(cell));
		}
}

/* Without values nothing can be counted, so it gets what dctsel.tune() would give it. */
static List *
suggest_by_rule(const Uses *uses)
{
	ereport(
		NOTICE,
		errmsg("could not check the query's estimates: the values of its parameters are unknown"),
		errdetail("It gets the statistics that dctsel.tune() would give it."),
		errhint("Pass it with literals to have it checked, and its generic plan too."));
	return suggest_for_workload(workload_of_query(uses), NO_DEADLINE, false);
}

static void
search(void *argument)
{
	QueryAdvice *advice = argument;

	advice->estimates =
		find_candidates(&advice->uses, advice->queries, advice->tables, advice->checks);
}

/* An expression may fail on rows that the query would never show it.  Then columns must do. */
static void
search_with_fallback(QueryAdvice *advice)
{
	ListCell *table;
	ListCell *cell;

	if (run_guarded_read_only(search, advice) == NULL)
		return;
	foreach(table, advice->tables)
	{
		SampledTable *sampled = lfirst(table);

		sampled->candidate = NULL;
		foreach(cell, sampled->columns)
			if (!IsA(lfirst(cell), Var))
				sampled->columns = foreach_delete_current(sampled->columns, cell);
	}
	search(advice);
}

static Suggestion *
suggest_for(const SampledTable *table)
{
	const Candidate *candidate = table->candidate;
	const Spectrum *spectrum =
		candidate ? ((Current *) linitial(candidate->currents))->spectrum : NULL;
	Oid relid = RelationGetRelid(table->table);
	Suggestion *suggestion = suggestion_new(
		relid, names_of(relid, list_union(candidate ? candidate->columns : NIL, table->untried)));

	/* What is proposed by rule, for an estimate that was not checked, has no errors to show. */
	if (table->untried == NIL || table->stock_error >= NOTABLE_ERROR)
	{
		suggestion->stock_error = table->stock_error;
		suggestion->expected_error = table->expected_error;
	}
	if (candidate)
		suggestion_add_pairs(suggestion, candidate->definition->columns, spectrum->pairs,
							 spectrum->npairs);
	return suggestion;
}

/* Adds what is proposed by rule, and tells of all that remains.  Returns Suggestions. */
static List *
conclude(QueryAdvice *advice)
{
	List *suggestions = NIL;
	bool is_all_measured = true;
	int right = 0;
	int wrong = 0;
	ListCell *cell;

	foreach(cell, advice->checks)
	{
		const Check *check = lfirst(cell);
		double estimate = advice->estimates[foreach_current_index(cell)];

		if (propose_for_check(&advice->uses, advice->queries, check, estimate))
			continue;
		if (count_distance(check->truth, estimate) >= NOTABLE_ERROR)
		{
			report_wrong(check, estimate);
			wrong++;
		}
		else if (count_is_vague(check->truth))
			note_uncounted(&advice->uses.uncounted, check->what, OBSTACLE_FEW_MATCHES);
		else
			right++;
	}
	propose_for_tables(&advice->uses, advice->tables);
	foreach(cell, advice->tables)
	{
		const SampledTable *table = lfirst(cell);

		if (table->candidate || table->untried)
		{
			suggestions = lappend(suggestions, suggest_for(table));
			is_all_measured &= table->stock_error >= TOLERANCE;
		}
		relation_close(table->table, AccessShareLock);
	}
	if (suggestions == NIL || !is_all_measured)
		report_unchecked(&advice->uses);
	if (suggestions == NIL)
		report_nothing_to_suggest(right, wrong, list_length(advice->uses.uncounted));
	return suggestions;
}

/* Returns Suggestions. */
List *
suggest_for_query(const char *text)
{
	QueryAdvice advice = {.uses.has_constants = true};

	read_query(&advice, text);
	if (advice.has_parameters)
		return suggest_by_rule(&advice.uses);
	advice.tables = sample_tables(&advice.uses);
	advice.checks = make_checks(&advice.uses, advice.tables);
	search_with_fallback(&advice);
	return conclude(&advice);
}
