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
#include "tools/advice/try/native_statistic.h"
#include "tools/advice/try/notices.h"
#include "tools/advice/try/probes.h"
#include "tools/advice/try/search.h"

/* An estimate that stays off by this factor is worth a notice, also beside a suggestion. */
#define NOTABLE_ERROR 2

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
suggest_candidate(const SampledTable *table)
{
	const Candidate *candidate = table->candidate;
	const Spectrum *spectrum = ((Current *) linitial(candidate->currents))->spectrum;
	Oid relid = RelationGetRelid(table->table);
	Suggestion *suggestion = suggestion_new(relid, names_of(relid, candidate->columns));

	suggestion->stock_error = Max(table->stock_error, 1);
	suggestion->expected_error = Max(table->expected_error, 1);
	suggestion_add_pairs(suggestion, candidate->definition->columns, spectrum->pairs,
						 spectrum->npairs);
	return suggestion;
}

/* Adds what PostgreSQL's own statistics would correct, and tells of all that remains. */
static List *
look_at_the_rest(QueryAdvice *advice, List *suggestions)
{
	int right = 0;
	int wrong = 0;

	for (int c = 0; c < list_length(advice->checks); c++)
	{
		const Check *check = list_nth(advice->checks, c);
		double estimate = advice->estimates[c];
		bool is_wrong = count_distance(check->truth, estimate) >= NOTABLE_ERROR;
		Suggestion *native = is_wrong && check->kind == CHECK_GROUPS
								 ? suggest_native_statistic(check, estimate)
								 : NULL;

		if (native)
			suggestions = lappend(suggestions, native);
		else if (is_wrong)
			report_wrong(check, estimate);
		else if (count_is_vague(check->truth))
			note_uncounted(&advice->uses.uncounted, check->what, OBSTACLE_FEW_MATCHES);
		else
			right++;
		wrong += is_wrong;
	}
	if (suggestions == NIL)
		report_nothing_to_suggest(&advice->uses, right, wrong);
	return suggestions;
}

/* Returns Suggestions. */
List *
suggest_for_query(const char *text)
{
	QueryAdvice advice = {.uses.has_constants = true};
	List *suggestions = NIL;
	ListCell *cell;

	read_query(&advice, text);
	if (advice.has_parameters)
		return suggest_by_rule(&advice.uses);
	advice.tables = sample_tables(&advice.uses);
	advice.checks = make_checks(&advice.uses, advice.tables);
	search_with_fallback(&advice);
	foreach(cell, advice.tables)
		if (((SampledTable *) lfirst(cell))->candidate)
			suggestions = lappend(suggestions, suggest_candidate(lfirst(cell)));
	suggestions = look_at_the_rest(&advice, suggestions);
	foreach(cell, advice.tables)
		relation_close(((SampledTable *) lfirst(cell))->table, AccessShareLock);
	return suggestions;
}
