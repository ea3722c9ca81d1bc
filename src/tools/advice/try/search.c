/*
 * search.c
 *		Finding the fewest columns that correct what can be corrected in one query.
 *
 * First every table gets a candidate on all of its columns.  That shows what there is to gain:
 * estimates that are corrected, and perhaps another plan.  Then each candidate, and each column of
 * those that remain, is taken away if the gains do not depend on it.
 */
#include "tools/advice/try/search.h"

#include "tools/advice/try/probes.h"

/* A correction cuts an error by this factor, and by at least this power of itself. */
#define LEAST_GAIN 1.35
#define LEAST_GAIN_POWER 0.25

/* A correction is lost if the error is this much larger. */
#define LEAST_LOSS 1.15

/* Each column costs a fit, so with more tables than this the plain ones all stay. */
#define MOST_TABLES_TO_NARROW 3

typedef struct Answers
{
	double *estimates; /* of the checks */
	Planned plan;	   /* the sum of the queries' costs and shapes */
} Answers;

typedef struct Search
{
	const Uses *uses;
	const List *queries;
	const List *tables;
	const List *checks;
	Answers today;
	Answers best;
} Search;

/* With the candidates that the tables have now. */
static Answers
ask_planner(const Search *search)
{
	Answers answers = {palloc(list_length(search->checks) * sizeof(double))};
	List *currents = NIL;
	ListCell *cell;

	foreach(cell, search->tables)
		if (((SampledTable *) lfirst(cell))->candidate)
			currents = list_concat(currents, ((SampledTable *) lfirst(cell))->candidate->currents);
	foreach(cell, search->checks)
		answers.estimates[foreach_current_index(cell)] = check_estimate(lfirst(cell), currents);
	answers.plan = plan_queries(search->queries, currents);
	return answers;
}

static double
error_in(const Search *search, Answers answers, int check)
{
	return count_distance(((Check *) list_nth(search->checks, check))->truth,
						  answers.estimates[check]);
}

static bool
is_corrected(const Search *search, Answers answers, int check)
{
	double before = error_in(search, search->today, check);

	return before >= TOLERANCE && before / error_in(search, answers, check) >=
									  Max(LEAST_GAIN, pow(before, LEAST_GAIN_POWER));
}

static bool
has_gain(const Search *search)
{
	for (int c = 0; c < list_length(search->checks); c++)
		if (is_corrected(search, search->best, c))
			return true;
	return plans_differ(search->uses, search->today.plan, search->best.plan);
}

/* Whether the present candidates gain what all did, and spoil nothing that those left alone. */
static bool
keeps_gains(const Search *search)
{
	Answers answers = ask_planner(search);

	for (int c = 0; c < list_length(search->checks); c++)
	{
		double allowed = error_in(search, search->best, c);

		if (!is_corrected(search, search->best, c))
			allowed = Max(Max(allowed, TOLERANCE), error_in(search, search->today, c));
		if (error_in(search, answers, c) > LEAST_LOSS * allowed)
			return false;
	}
	return plans_differ(search->uses, search->today.plan, search->best.plan)
			   ? answers.plan.shape == search->best.plan.shape
			   : !plans_differ(search->uses, search->today.plan, answers.plan);
}

/* Gives the table a candidate on other columns, or with NIL none, if that loses nothing. */
static void
try_instead(const Search *search, SampledTable *table, List *columns)
{
	Candidate *old = table->candidate;

	table->candidate = columns ? candidate_build(table->rows, columns) : NULL;
	if (keeps_gains(search))
		candidate_free(old);
	else
	{
		candidate_free(table->candidate);
		table->candidate = old;
	}
}

/* Expressions go first, since a plain column serves more queries and costs writers less. */
static void
narrow(const Search *search, SampledTable *table, bool only_expressions)
{
	for (int c = list_length(table->columns) - 1; c >= 0 && table->candidate; c--)
	{
		Node *column = list_nth(table->columns, c);

		if (!IsA(column, Var) || !(only_expressions || list_member(table->required, column)))
			try_instead(search, table,
						list_difference(table->candidate->columns, list_make1(column)));
	}
}

static void
find_fewest(Search *search)
{
	int remaining = 0;
	ListCell *cell;

	foreach(cell, search->tables)
	{
		SampledTable *table = lfirst(cell);

		if (table->columns != NIL && table->rows->n > 0 &&
			!columns_are_covered(RelationGetRelid(table->table), table->columns))
			table->candidate = candidate_build(table->rows, table->columns);
	}
	search->best = ask_planner(search);
	foreach(cell, search->tables)
	{
		SampledTable *table = lfirst(cell);

		if (!has_gain(search))
			table->candidate = NULL;
		else if (table->candidate)
			try_instead(search, table, NIL);
		remaining += table->candidate != NULL;
	}
	foreach(cell, search->tables)
		narrow(search, lfirst(cell), remaining > MOST_TABLES_TO_NARROW);
}

/* Leaves each table with its candidate, if it needs one.  Returns the checks' estimates. */
double *
find_candidates(const Uses *uses, const List *queries, const List *tables, const List *checks)
{
	Search search = {uses, queries, tables, checks};
	Answers after;
	ListCell *cell;

	search.today = ask_planner(&search);
	find_fewest(&search);
	after = ask_planner(&search);
	for (int c = 0; c < list_length(checks); c++)
	{
		const Check *check = list_nth(checks, c);

		foreach(cell, check->tables)
			note_errors(lfirst(cell), count_q_error(check->truth, search.today.estimates[c]),
						count_q_error(check->truth, after.estimates[c]));
	}
	return after.estimates;
}
