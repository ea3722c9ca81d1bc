/*
 * search.c
 *		Finding the fewest columns that correct what can be corrected in one query.
 *
 * First every table gets a candidate on all of its columns.  That shows what there is to gain:
 * estimates that are corrected, and perhaps another plan.  Then each candidate, and each column of
 * those that remain, is taken away if the gains do not depend on it.
 */
#include "tools/advice/try/search.h"

#include "optimizer/optimizer.h"

#include "tools/advice/try/probes.h"
#include "tools/trial.h"

/* A correction cuts an error by this factor, and by at least this power of itself. */
#define LEAST_GAIN 1.35
#define LEAST_GAIN_POWER 0.25

/* A correction is lost if the error is this much larger. */
#define LEAST_LOSS 1.15

/* Two plans whose costs are closer than this are equally good, and chance chooses one. */
#define LEAST_COST_RATIO 1.25

/* Each column costs a fit, so with more tables than this the plain ones all stay. */
#define MOST_TABLES_TO_NARROW 3

/* A table's size, or a generic plan's rows, must be off by this factor to be worth a statistic. */
#define GROSS_ERROR 4

typedef struct Answers
{
	double *estimates; /* of the checks */
	Planned plan;	   /* the sum of the queries' costs and shapes */
} Answers;

typedef struct Search
{
	const List *queries;
	const List *tables;
	const List *checks;
	bool has_bet; /* a scan may stop early */
	Answers today;
	Answers best;
} Search;

static Planned
plan_all(const List *queries, List *currents, bool generic)
{
	Planned sum = {0};
	ListCell *cell;

	foreach(cell, queries)
	{
		Planned planned = plan_with(generic ? probe_generic(lfirst(cell)) : lfirst(cell), currents);

		sum.cost += planned.cost;
		sum.shape += planned.shape;
	}
	return sum;
}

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
	answers.plan = plan_all(search->queries, currents, false);
	return answers;
}

/* A plan that bets on stopping early looks cheap just when it is wrong, so its cost tells nothing.
 */
static bool
plans_differ(const Search *search, Planned a, Planned b)
{
	return a.shape != b.shape &&
		   (search->has_bet || Max(a.cost, b.cost) > LEAST_COST_RATIO * Min(a.cost, b.cost));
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
	return plans_differ(search, search->today.plan, search->best.plan);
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
	return plans_differ(search, search->today.plan, search->best.plan)
			   ? answers.plan.shape == search->best.plan.shape
			   : !plans_differ(search, search->today.plan, answers.plan);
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
note_errors(SampledTable *table, double stock_error, double expected_error)
{
	if (table->stock_error == 0 ||
		stock_error / expected_error > table->stock_error / table->expected_error)
	{
		table->stock_error = stock_error;
		table->expected_error = expected_error;
	}
}

/* For a gain that no candidate can show, since it comes from how a real statistic is used. */
static bool
insist_on(SampledTable *table, List *columns, double stock_error, double expected_error)
{
	columns = list_intersection(table->columns, columns);
	if (columns == NIL || columns_are_covered(RelationGetRelid(table->table), columns))
		return false;
	table->candidate = candidate_build(
		table->rows, list_union(table->candidate ? table->candidate->columns : NIL, columns));
	note_errors(table, stock_error, expected_error);
	return true;
}

/* A statistic's triggers count the rows. */
static void
cover_if_size_is_wrong(SampledTable *table)
{
	double rows = table->rows->table_rows;

	if (count_distance((Count){rows, rows, rows}, rows / table->scale) < GROSS_ERROR ||
		table->table->rd_rel->reltuples < 0)
		return;
	ereport(NOTICE,
			errmsg("the planner takes \"%s\" to have %.0f rows, but it has %.0f",
				   RelationGetRelationName(table->table), rows / table->scale, rows),
			errhint("ANALYZE corrects that for now, and a statistic keeps it right."));
	insist_on(table, table->columns, q_error(rows / table->scale, rows), 1);
}

/*
 * The application may well send the query as a prepared statement.  PostgreSQL keeps to the generic
 * plan if that looks cheaper, which it does for a value with far more rows than the average.
 */
static void
cover_if_generic_plan_is_wrong(const Search *search, const Check *check, double custom_rows)
{
	SampledTable *table = linitial(check->tables);
	Check generic = *check;
	Planned plan;
	double rows;

	generic.probe = probe_generic(check->probe);
	rows = check_estimate(&generic, NIL);
	if (equal(generic.probe, check->probe) ||
		count_distance(check->truth, rows) <
			GROSS_ERROR * count_distance(check->truth, custom_rows))
		return;
	plan = plan_all(search->queries, NIL, true);
	if (plans_differ(search, search->today.plan, plan) && plan.cost < search->today.plan.cost &&
		insist_on(table,
				  list_concat(pull_var_clause((Node *) check->use->filters, 0), table->required),
				  count_q_error(check->truth, rows), count_q_error(check->truth, custom_rows)))
		ereport(
			NOTICE, errmsg("as a prepared statement, the query may get a bad generic plan"),
			errdetail("That plan expects %.0f rows of \"%s\", and these values have %.0f.", rows,
					  RelationGetRelationName(table->table), check->truth.likely),
			errhint("With a statistic, it is kept on custom plans if that plan would read "
					"many times the rows. With plan_cache_mode = force_custom_plan it always is."));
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
	Search search = {queries, tables, checks};
	Answers after;
	ListCell *cell;

	foreach(cell, uses->tables)
		search.has_bet |= ((TableUse *) lfirst(cell))->stops_early;
	search.today = ask_planner(&search);
	find_fewest(&search);
	after = ask_planner(&search);
	for (int c = 0; c < list_length(checks); c++)
	{
		const Check *check = list_nth(checks, c);

		foreach(cell, check->tables)
			note_errors(lfirst(cell), count_q_error(check->truth, search.today.estimates[c]),
						count_q_error(check->truth, after.estimates[c]));
		if (check->kind == CHECK_FILTERS)
			cover_if_generic_plan_is_wrong(&search, check, after.estimates[c]);
	}
	foreach(cell, tables)
		if (((SampledTable *) lfirst(cell))->rows)
			cover_if_size_is_wrong(lfirst(cell));
	return after.estimates;
}
