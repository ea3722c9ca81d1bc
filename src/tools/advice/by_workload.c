/*
 * by_workload.c
 *		The statistics that would help the statements of a whole database.
 *
 * First the statements are parsed, and those that use a table in the same way become one subject.
 * Then each table is sampled once, and its subjects are tried on the sample.  Both go in the order
 * of the statements' time, so that the time limit cuts off what matters least.
 */
#include "tools/advice/by_workload.h"

#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "server/guard.h"
#include "tools/advice/advisor.h"
#include "tools/advice/attempt.h"
#include "tools/advice/statement_uses.h"
#include "tools/advice/survey.h"
#include "tools/draw.h"

/* Of the time limit. */
#define PARSING_SHARE 0.3

typedef struct TableAdvice
{
	Advisor advisor;
	Subject *subject; /* the one that is being tried */
} TableAdvice;

static bool
same_use(const TableUse *a, const TableUse *b)
{
	return a->limit == b->limit && a->descending == b->descending &&
		   a->nulls_first == b->nulls_first && equal(a->filters, b->filters) &&
		   equal(a->order, b->order) && equal(a->grouped, b->grouped);
}

static SurveyedTable *
find_table(List **tables, Oid relid)
{
	SurveyedTable *table;
	ListCell *cell;

	foreach(cell, *tables)
		if (((SurveyedTable *) lfirst(cell))->relid == relid)
			return lfirst(cell);
	table = palloc0(sizeof(SurveyedTable));
	table->relid = relid;
	*tables = lappend(*tables, table);
	return table;
}

static Subject *
find_subject(SurveyedTable *table, const TableUse *use)
{
	Subject *subject;
	ListCell *cell;

	foreach(cell, table->subjects)
		if (same_use(((Subject *) lfirst(cell))->use, use))
			return lfirst(cell);
	subject = palloc0(sizeof(Subject));
	subject->use = memcpy(palloc(sizeof(TableUse)), use, sizeof(TableUse));
	subject->use->filters = copyObject(use->filters);
	subject->use->order = copyObject(use->order);
	subject->use->grouped = copyObject(use->grouped);
	table->subjects = lappend(table->subjects, subject);
	return subject;
}

static void
add_reading(List **tables, const Uses *uses, Statement *statement, double milliseconds)
{
	ListCell *cell;

	foreach(cell, uses->tables)
	{
		TableUse *use = lfirst(cell);
		SurveyedTable *table;
		Subject *subject;

		/* To sample a foreign table would burden another server, and could outlast the limit. */
		if (!subject_asks_anything(&(Subject){.use = use}) ||
			get_rel_relkind(use->relid) == RELKIND_FOREIGN_TABLE)
			continue;
		table = find_table(tables, use->relid);
		subject = find_subject(table, use);
		subject->statements = list_append_unique_ptr(subject->statements, statement);
		subject->weight += milliseconds;
		table->weight += milliseconds;
	}
}

/* Returns SurveyedTables. */
static List *
parse_workload(const Workload *workload, TimestampTz deadline)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel statement", ALLOCSET_DEFAULT_SIZES);
	int total = list_length(workload->recorded);
	List *tables = NIL;
	int nfailed = 0;
	int n = 0;

	for (; n < total && GetCurrentTimestamp() < deadline; n++)
	{
		Recorded *recorded = list_nth(workload->recorded, n);
		MemoryContext caller = MemoryContextSwitchTo(scratch);
		bool failed;
		List *readings = statement_readings(recorded, deadline, &failed);
		ListCell *cell;

		MemoryContextSwitchTo(caller);
		foreach(cell, readings)
			add_reading(&tables, lfirst(cell), &recorded->statement,
						recorded->statement.milliseconds / list_length(readings));
		nfailed += failed;
		MemoryContextReset(scratch);
		CHECK_FOR_INTERRUPTS();
	}
	ereport(NOTICE,
			errmsg("read %d of the %d statements in pg_stat_statements", n - nfailed,
				   total + workload->hidden),
			n - nfailed < total + workload->hidden
				? errdetail("Skipped %d that could not be parsed, %d of other roles, "
							"and %d for the time limit.",
							nfailed, workload->hidden, total - n)
				: 0);
	return tables;
}

static int
heaviest_subject_first(const ListCell *a, const ListCell *b)
{
	double order = ((Subject *) lfirst(b))->weight - ((Subject *) lfirst(a))->weight;

	return (order > 0) - (order < 0);
}

static void
try_subject(void *argument)
{
	TableAdvice *advice = argument;

	advise_on_subject(&advice->advisor, advice->subject);
}

static int
count_findings(const Advisor *advisor)
{
	int n = 0;
	ListCell *cell;

	foreach(cell, advisor->proposals)
		n += list_length(((Proposal *) lfirst(cell))->findings);
	return n;
}

/*
 * The memory of a subject that needs nothing is given back.  Returns whether values were
 * lacking.
 */
static bool
advise_in_own_memory(TableAdvice *advice)
{
	MemoryContext own =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel subject", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(own);
	int findings = count_findings(&advice->advisor);
	const ErrorData *error = attempt(try_subject, advice);
	bool lacks_values = advice->subject->question && advice->subject->question->lacks_values;

	MemoryContextSwitchTo(caller);
	if (error && !attempt_stop_reason())
		ereport(NOTICE, errmsg("could not try a statistic on the sample: %s", error->message),
				errdetail("The statement is: %s",
						  ((Statement *) linitial(advice->subject->statements))->text));
	if (count_findings(&advice->advisor) == findings && advice->subject->use->grouped == NIL)
		MemoryContextDelete(own);
	return lacks_values;
}

/*
 * The statements' expressions are other people's.  They are evaluated as the table's owner, as a
 * statistic's are; or as the user, if that has fewer rights.
 */
static List *
advise_on_table(Relation table, const SurveyedTable *surveyed)
{
	Oid owner = table->rd_rel->relowner;
	Oid runs_as = has_privs_of_role(GetUserId(), owner) ? owner : GetUserId();
	TableAdvice advice = {0};
	bool lacks_values = false;
	ListCell *cell;

	if (!subjects_sample(table, surveyed->subjects, runs_as))
		report_no_right_to_sample(ERROR, table);
	become_user(runs_as);
	list_sort(surveyed->subjects, heaviest_subject_first);
	foreach(cell, surveyed->subjects)
	{
		advice.subject = lfirst(cell);
		if (advice.subject->rows && !attempt_stop_reason())
			lacks_values |= advise_in_own_memory(&advice);
	}
	if (attempt_stop_reason())
		ereport(NOTICE, errmsg("stopped early on %s: %s", surveyed->name, attempt_stop_reason()));
	if (lacks_values)
		ereport(NOTICE,
				errmsg("left out a filter on %s whose constants cannot be guessed", surveyed->name),
				errhint("Pass the query with its constants to dctsel.suggest(query)."));
	return advisor_suggestions(&advice.advisor, true);
}

/* Returns Suggestions. */
List *
suggest_for_workload(const Workload *workload, TimestampTz deadline)
{
	List *tables = parse_workload(workload, share_of_time_until(deadline, PARSING_SHARE));
	List *suggestions = survey(tables, advise_on_table, deadline);

	if (tables == NIL)
		ereport(NOTICE, errmsg("nothing to suggest: no statement that was read filters a table"),
				errhint("Run the application for a while, or use dctsel.suggest(relation)."));
	else if (suggestions == NIL)
		ereport(NOTICE,
				errmsg("nothing to suggest: no statistic that was tried helps a statement"));
	return suggestions;
}
