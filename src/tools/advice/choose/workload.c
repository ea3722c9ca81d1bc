/*
 * workload.c
 *		What all the statements of a database need, table by table.
 *
 * They are read in the order of their time, so that a time limit cuts off what matters least.
 */
#include "tools/advice/choose/workload.h"

#include "access/transam.h"
#include "catalog/dependency.h"
#include "catalog/partition.h"
#include "catalog/pg_inherits.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "server/polite.h"
#include "tools/advice/choose/columns.h"
#include "tools/advice/choose/schema_needs.h"
#include "tools/advice/read/statement_uses.h"

/* So that a statement that took no measurable time still counts. */
#define LEAST_WEIGHT 0.001

/* One way to read a statement, and then what that needs. */
typedef struct StatementReading
{
	const Uses *uses;
	List *needs;
} StatementReading;

/* To sample a foreign table would burden another server. */
static bool
can_be_tuned(Oid relid)
{
	char kind = get_rel_relkind(relid);

	return relid >= FirstNormalObjectId &&
		   (kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE ||
			kind == RELKIND_MATVIEW) &&
		   get_rel_persistence(relid) != RELPERSISTENCE_TEMP &&
		   !OidIsValid(getExtensionOfObject(RelationRelationId, relid));
}

/* A partition is tuned with the table that it is part of. */
static Oid
whole_table(Oid relid)
{
	List *ancestors = get_rel_relispartition(relid) ? get_partition_ancestors(relid) : NIL;

	return ancestors ? llast_oid(ancestors) : relid;
}

static TableLoad *
find_table(Workload *workload, Oid relid)
{
	TableLoad *table;
	ListCell *cell;

	foreach(cell, workload->tables)
		if (((TableLoad *) lfirst(cell))->relid == relid)
			return lfirst(cell);
	table = palloc0(sizeof(TableLoad));
	table->relid = relid;
	workload->tables = lappend(workload->tables, table);
	return table;
}

static void
add_search(TableLoad *table, const TableNeed *need)
{
	TableNeed *copy;
	ListCell *cell;

	table->weight += need->weight;
	foreach(cell, table->needs)
	{
		TableNeed *known = lfirst(cell);

		if (names_equal(known->columns, need->columns) && names_equal(known->extras, need->extras))
		{
			known->weight += need->weight;
			return;
		}
	}
	copy = palloc(sizeof(TableNeed));
	*copy = (TableNeed){table->relid, names_union(NIL, need->columns),
						names_union(NIL, need->extras), .weight = need->weight};
	table->needs = lappend(table->needs, copy);
}

static void
add_effort(Effort *effort, const Statement *statement)
{
	effort->calls += statement->calls;
	effort->milliseconds += statement->milliseconds;
}

/* Children by inheritance may have columns of their own, so each is a table to itself. */
static void
add_need(Workload *workload, const TableNeed *need, Statement *statement)
{
	Oid relid = whole_table(need->relid);
	List *family = get_rel_relkind(relid) == RELKIND_RELATION && need->columns != NIL
					   ? find_all_inheritors(relid, NoLock, NULL)
					   : list_make1_oid(relid);
	ListCell *cell;

	foreach(cell, family)
	{
		TableLoad *table;

		if (!can_be_tuned(lfirst_oid(cell)))
			continue;
		table = find_table(workload, lfirst_oid(cell));
		table->is_looked_up |= need->is_lookup;
		if (need->is_written && statement)
			add_effort(&table->writing, statement);
		if (need->columns == NIL)
			continue;
		add_search(table, need);
		if (statement && (table->statements == NIL || llast(table->statements) != statement))
		{
			table->statements = lappend(table->statements, statement);
			add_effort(&table->searching, statement);
		}
	}
	list_free(family);
}

static void
find_needs(void *argument)
{
	StatementReading *reading = argument;

	reading->needs = needs_of_uses(reading->uses);
}

/* Returns why the statement could not be read, or NULL.  That is in "scratch". */
static const ErrorData *
add_statement(Workload *workload, Statement *statement, MemoryContext scratch)
{
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	const ErrorData *failure;
	List *readings = statement_readings(statement, &failure);
	List *needs = NIL;
	ListCell *cell;

	foreach(cell, readings)
	{
		StatementReading reading = {lfirst(cell)};
		const ErrorData *error = run_politely(find_needs, &reading, NO_DEADLINE, InvalidOid);

		failure = error ? error : failure;
		needs = list_concat(needs, reading.needs);
	}
	MemoryContextSwitchTo(caller);
	foreach(cell, needs)
	{
		TableNeed *need = lfirst(cell);

		need->weight = Max(statement->milliseconds / list_length(readings), LEAST_WEIGHT);
		add_need(workload, need, statement);
	}
	return failure;
}

/* Returns whether none was missed that could be read at another time, or by another user. */
static bool
add_statements(Workload *workload, const Recorded *recorded, TimestampTz deadline)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel statement", ALLOCSET_DEFAULT_SIZES);
	int total = list_length(recorded->statements);
	int unparsed = 0;
	int locked = 0;
	int n = 0;

	for (; n < total && GetCurrentTimestamp() < deadline; n++)
	{
		Statement *statement = list_nth(recorded->statements, n);
		const ErrorData *failure = add_statement(workload, statement, scratch);

		if (failure)
		{
			ereport(DEBUG1, errmsg("skipped a statement: %s", failure->message),
					errdetail("The statement is: %s", statement->text));
			++*(failure->sqlerrcode == ERRCODE_LOCK_NOT_AVAILABLE ? &locked : &unparsed);
		}
		MemoryContextReset(scratch);
		CHECK_FOR_INTERRUPTS();
	}
	MemoryContextDelete(scratch);
	ereport(NOTICE,
			errmsg("read %d of the %d statements in pg_stat_statements", n - unparsed - locked,
				   total + recorded->hidden),
			n - unparsed - locked < total + recorded->hidden
				? errdetail("Skipped %d that could not be parsed, %d on locked tables, "
							"%d of other roles, and %d for the time limit.",
							unparsed, locked, recorded->hidden, total - n)
				: 0,
			recorded->hidden > 0
				? errhint("Members of pg_read_all_stats see the statements of all roles.")
				: 0);
	return n == total && locked == 0 && recorded->hidden == 0;
}

static void
add_schema(Workload *workload, const char *why)
{
	List *needs = needs_of_schema();
	ListCell *cell;

	ereport(NOTICE, errmsg("%s, so going by foreign keys and indexes", why),
			errhint("Once pg_stat_statements has seen your queries, their columns are covered."));
	foreach(cell, needs)
		add_need(workload, lfirst(cell), NULL);
	foreach(cell, workload->tables)
	{
		TableLoad *table = lfirst(cell);

		table->is_updated_by_key = table->is_looked_up && table->needs == NIL;
	}
}

/* It has the tables that an earlier call has covered, and needs nothing of them. */
Workload
empty_workload(void)
{
	List *covered = tables_with_definitions();
	Workload workload = {.is_whole = true};
	ListCell *table;
	ListCell *cell;

	foreach(table, covered)
	{
		List *definitions = definitions_of(lfirst_oid(table));

		foreach(cell, definitions)
			if (is_tuned(lfirst(cell)) && can_be_tuned(whole_table(lfirst_oid(table))))
				find_table(&workload, whole_table(lfirst_oid(table)));
	}
	return workload;
}

/* That of one query, which has been parsed. */
Workload
workload_of_query(const Uses *uses)
{
	List *needs = needs_of_uses(uses);
	Workload workload = {0};
	ListCell *cell;

	foreach(cell, needs)
		add_need(&workload, lfirst(cell), NULL);
	return workload;
}

static int
heaviest_first(const ListCell *a, const ListCell *b)
{
	const TableLoad *first = lfirst(a);
	const TableLoad *second = lfirst(b);

	if (first->weight != second->weight)
		return first->weight < second->weight ? 1 : -1;
	return (first->relid > second->relid) - (first->relid < second->relid);
}

/* Whether any statement has a condition on a table.  None has, just after a reset or a crash. */
static bool
asks_anything(const Workload *workload)
{
	ListCell *cell;

	foreach(cell, workload->tables)
		if (((TableLoad *) lfirst(cell))->needs || ((TableLoad *) lfirst(cell))->is_looked_up)
			return true;
	return false;
}

Workload
find_workload(TimestampTz deadline)
{
	Recorded recorded = read_stat_statements();
	Workload workload = empty_workload();
	bool is_first_call = workload.tables == NIL;
	bool has_read_all = !recorded.problem && add_statements(&workload, &recorded, deadline);

	workload.is_whole = has_read_all && asks_anything(&workload);
	if (recorded.problem)
		add_schema(&workload, recorded.problem);
	else if (is_first_call && !asks_anything(&workload))
		add_schema(&workload, "no statement that was read searches a table");
	list_sort(workload.tables, heaviest_first);
	return workload;
}
