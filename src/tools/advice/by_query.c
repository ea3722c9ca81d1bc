/*
 * by_query.c
 *		The statistics that would help one query.
 *
 * The query is the caller's own, so it is planned as EXPLAIN would plan it, and its filters are
 * evaluated on the samples with the caller's rights.
 */
#include "tools/advice/by_query.h"

#include "access/relation.h"
#include "optimizer/optimizer.h"
#include "tcop/tcopprot.h"

#include "catalog/tables.h"
#include "server/parse.h"
#include "tools/advice/advisor.h"
#include "tools/advice/attempt.h"
#include "tools/advice/inferred.h"
#include "tools/advice/probes.h"
#include "tools/draw.h"

typedef struct QueryAdvice
{
	List *queries; /* what rules make of it */
	bool has_parameters;
	Uses uses;
	List *subjects; /* one for each of uses.tables */
	List *open_tables;
	Advisor advisor;
	void *item; /* the Subject, joins or Query that the current step is about */
} QueryAdvice;

static const char *const why_nothing[] = {
	[OUTCOME_NOTHING_ASKED] = "it has no filter, join or group that a statistic could cover",
	[OUTCOME_EMPTY] = "its tables are empty",
	[OUTCOME_RIGHT_TODAY] =
		"the estimates that could be checked are about right, and no statistic changes its plan",
	[OUTCOME_COVERED] = "the columns that are misestimated are covered already",
	[OUTCOME_NO_HELP] = "an estimate is wrong, but no statistic that was tried corrects it",
	[OUTCOME_FAILED] = "not everything could be tried"};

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
	uses_infer_filters(&advice->uses);
}

static Subject *
side_of(const QueryAdvice *advice, const JoinUse *join, int side)
{
	return list_nth(advice->subjects, join->tables[side]);
}

static void
make_subjects(QueryAdvice *advice)
{
	ListCell *cell;

	foreach(cell, advice->uses.tables)
	{
		Subject *subject = palloc(sizeof(Subject));

		*subject = (Subject){.use = lfirst(cell), .weight = 1};
		advice->subjects = lappend(advice->subjects, subject);
	}
	foreach(cell, advice->uses.joins)
		for (int side = 0; side < 2; side++)
		{
			Subject *subject = side_of(advice, lfirst(cell), side);

			subject->keys = list_concat_unique(
				subject->keys, join_keys(((JoinUse *) lfirst(cell))->clauses, side + 1));
		}
}

/* Those that ask something of a table; with InvalidOid, those that have a sample. */
static List *
subjects_on(const QueryAdvice *advice, Oid relid)
{
	List *subjects = NIL;
	ListCell *cell;

	foreach(cell, advice->subjects)
	{
		Subject *subject = lfirst(cell);

		if (OidIsValid(relid) ? subject->use->relid == relid && subject_asks_anything(subject)
							  : subject->rows != NULL)
			subjects = lappend(subjects, subject);
	}
	return subjects;
}

/* It is an error if the user's rights leave no table to look at. */
static void
sample_tables(QueryAdvice *advice)
{
	List *relids = NIL;
	List *denied = NIL;
	ListCell *cell;

	foreach(cell, advice->subjects)
		if (subject_asks_anything(lfirst(cell)))
			relids = list_append_unique_oid(relids, ((Subject *) lfirst(cell))->use->relid);
	foreach(cell, relids)
	{
		Relation table = open_table(lfirst_oid(cell), AccessShareLock);

		advice->open_tables = lappend(advice->open_tables, table);
		if (!subjects_sample(table, subjects_on(advice, lfirst_oid(cell)), InvalidOid))
			denied = lappend(denied, table);
	}
	foreach(cell, denied)
		report_no_right_to_sample(list_length(denied) == list_length(relids) ? ERROR : NOTICE,
								  lfirst(cell));
}

static void
try_subject(void *argument)
{
	QueryAdvice *advice = argument;

	advise_on_subject(&advice->advisor, advice->item);
}

/* Whether the samples have every column that the join's clauses need. */
static bool
can_count(const QueryAdvice *advice, const JoinUse *join)
{
	List *vars = pull_var_clause((Node *) join->clauses, 0);
	ListCell *cell;

	foreach(cell, vars)
	{
		const Rows *rows = side_of(advice, join, lfirst_node(Var, cell)->varno - 1)->rows;
		bool is_read = false;

		for (int c = 0; rows && c < rows->ncolumns; c++)
			is_read |= rows->attnums[c] == lfirst_node(Var, cell)->varattno;
		if (!is_read)
			return false;
	}
	return true;
}

/* Its position among some tables, to which it is added if it is new. */
static int
position_among(List **tables, int table)
{
	int position = 0;

	*tables = list_append_unique_int(*tables, table);
	while (list_nth_int(*tables, position) != table)
		position++;
	return position;
}

/* The joins that can be reached from one, taken out of "joins". */
static List *
take_connected(List **joins)
{
	List *tables = list_make1_int(((JoinUse *) linitial(*joins))->tables[0]);
	List *connected = NIL;
	ListCell *cell;

	for (int next = 0; next < list_length(tables); next++)
		foreach(cell, *joins)
		{
			JoinUse *join = lfirst(cell);
			int table = list_nth_int(tables, next);

			if (join->tables[0] != table && join->tables[1] != table)
				continue;
			position_among(&tables, join->tables[join->tables[0] == table]);
			connected = lappend(connected, join);
			*joins = foreach_delete_current(*joins, cell);
		}
	return connected;
}

/* Lists of JoinUses: each join alone, and then each larger group of connected ones. */
static List *
joins_to_try(const QueryAdvice *advice)
{
	List *countable = NIL;
	List *groups = NIL;
	ListCell *cell;

	foreach(cell, advice->uses.joins)
		if (can_count(advice, lfirst(cell)))
		{
			countable = lappend(countable, lfirst(cell));
			groups = lappend(groups, list_make1(lfirst(cell)));
		}
	while (countable != NIL)
	{
		List *connected = take_connected(&countable);

		if (list_length(connected) > 1)
			groups = lappend(groups, connected);
	}
	return groups;
}

/* Joins that form a circle cannot be counted together. */
static void
try_joins(void *argument)
{
	QueryAdvice *advice = argument;
	List *tables = NIL;
	List *subjects = NIL;
	List *joins = NIL;
	ListCell *cell;

	foreach(cell, (List *) advice->item)
	{
		JoinUse *join = memcpy(palloc(sizeof(JoinUse)), lfirst(cell), sizeof(JoinUse));

		for (int side = 0; side < 2; side++)
			join->tables[side] = position_among(&tables, join->tables[side]);
		joins = lappend(joins, join);
	}
	foreach(cell, tables)
		subjects = lappend(subjects, list_nth(advice->subjects, lfirst_int(cell)));
	if (list_length(joins) < list_length(tables))
		advise_on_join(&advice->advisor, subjects, joins);
}

static void
try_plan(void *argument)
{
	QueryAdvice *advice = argument;

	advise_on_plan(&advice->advisor, subjects_on(advice, InvalidOid), advice->item);
}

/* An expression may fail on rows that the query would never show it.  That ends one step only. */
static void
for_each(QueryAdvice *advice, const List *items, void (*step)(void *))
{
	ListCell *cell;

	foreach(cell, items)
	{
		const ErrorData *error;

		advice->item = lfirst(cell);
		if ((error = attempt(step, advice)) == NULL)
			continue;
		ereport(NOTICE, errmsg("could not try a statistic on the sample: %s", error->message));
		advice->advisor.outcome = OUTCOME_FAILED;
	}
}

/* Returns Suggestions. */
List *
suggest_for_query(const char *text)
{
	QueryAdvice advice = {.uses.has_constants = true};
	List *suggestions;
	ListCell *cell;

	read_query(&advice, text);
	make_subjects(&advice);
	sample_tables(&advice);
	for_each(&advice, subjects_on(&advice, InvalidOid), try_subject);
	for_each(&advice, joins_to_try(&advice), try_joins);
	if (!advice.has_parameters && advice.advisor.outcome != OUTCOME_FAILED)
		for_each(&advice, advice.queries, try_plan);
	suggestions = advisor_suggestions(&advice.advisor, false);
	if (suggestions == NIL)
		ereport(NOTICE, errmsg("nothing to suggest for the query: %s",
							   why_nothing[advice.advisor.outcome]));
	foreach(cell, advice.open_tables)
		relation_close(lfirst(cell), AccessShareLock);
	return suggestions;
}
