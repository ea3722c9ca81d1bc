/*
 * stats.c
 *		The rows of the view dctsel.stats.
 */
#include "server/arguments.h"

#include "access/relation.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "catalog/access.h"
#include "catalog/objects.h"
#include "catalog/triggers.h"
#include "server/guard.h"
#include "server/library.h"
#include "store/file.h"
#include "store/health.h"
#include "store/journal.h"

typedef struct Report
{
	const char *state;
	const char *problem;
	Reading reading;
	const Spectrum *spectrum; /* NULL unless it is sound */
} Report;

/* NULL if it is not stale.  The transaction's own rows are not shown, but its own loss is. */
static const char *
why_stale(Relation table, const Definition *definition, const Report *report)
{
	const Reading *reading = &report->reading;
	const Spectrum *sums = reading->backlog.changes.sums;

	/* Rows that a writer summed while the statistic was being rebuilt do not fit the new one. */
	bool missed_writes =
		reading->missed_writes || (sums && !spectrum_same_basis(sums, report->spectrum));

	for (const Batch *batch = journal_latest(definition->id); batch; batch = batch_before(batch))
		missed_writes |= batch->changes.lost_until != 0;
	if (definition_wants_triggers(definition, table->rd_rel->relkind) && !table_is_tracked(table))
		return "Its triggers are disabled or missing.";
	if (missed_writes && store_is_old())
		return "Writes are not followed until ALTER EXTENSION dctsel UPDATE is run.";
	if (missed_writes && reading->awaits_old_library && older_library_may_be_loaded())
		return "Connections that were opened before this release was installed have to end.";
	if (missed_writes)
		return "It has missed writes, and awaits a rebuild.";
	if (count_is_contradicted(table, definition, reading))
		return "The table's size or VACUUM's count contradicts its rows, and it awaits a rebuild.";
	return NULL;
}

static Report
with_state(Report report, const char *state, const char *problem)
{
	report.state = state;
	report.problem = problem;
	return report;
}

typedef struct Read
{
	const Definition *definition;
	const Stored *own;
	Reading *into;
} Read;

static void
read_store(void *argument)
{
	const Read *read = argument;

	*read->into = store_read_now(read->definition, (ReadOptions){.own = read->own});
}

static Report
make_report(Relation table, const Definition *definition)
{
	const Stored *own = batches_built(journal_latest(definition->id));
	Report report = {0};
	ErrorData *error = run_guarded_read_only(read_store, &(Read){definition, own, &report.reading});
	const Reading *reading = &report.reading;
	const char *problem;

	if (definition->problem)
		return with_state(report, "invalid", definition->problem);
	if (error)
		return with_state(report, "damaged",
						  psprintf("The store cannot be read: %s. " REPAIR_HINT, error->message));
	if (own == NULL)
		request_upkeep_if_needed(table, definition, reading);
	if (!reading->found)
		return with_state(
			report, table->rd_rel->relkind == RELKIND_PARTITIONED_TABLE ? "parent" : "unbuilt",
			NULL);
	if (reading->backlog.damaged)
		return with_state(report, "damaged", "Its pages in the store are damaged.");
	report.spectrum = stored_spectrum(definition, reading->stored.bytes,
									  reading->backlog.changes.sums != NULL, &problem);
	if (report.spectrum == NULL)
		return with_state(report, "damaged", problem);
	problem = why_stale(table, definition, &report);
	return with_state(report, problem ? "stale" : "current", problem);
}

static void
return_report(FunctionCallInfo fcinfo, Relation table, const Definition *definition)
{
	Report report = make_report(table, definition);
	const Spectrum *spectrum = report.spectrum;
	const Changes *pending = &report.reading.backlog.changes;
	const Stored *stored = &report.reading.stored;
	bool found = report.reading.found;
	List *names = definition_names(definition);
	List *pairs = NIL;
	ResultRow row = {0};

	for (int p = 0; spectrum && p < spectrum->npairs; p++)
	{
		Link link = spectrum->pairs[p].link;

		pairs = lappend(pairs, column_name(definition->id.relid, &definition->columns[link.start]));
		pairs = lappend(pairs, column_name(definition->id.relid, &definition->columns[link.end]));
	}
	row_add(&row, ObjectIdGetDatum(definition->id.relid), true);
	row_add_strings(&row, names);
	row_add_text(&row, method_names[definition->options.method]);
	row_add(&row, Int32GetDatum((int32) (stored->bytes.size + VARHDRSZ)), found);
	row_add_text(&row, report.state);
	row_add(&row,
			Int64GetDatum(spectrum ? Max(spectrum_rows(spectrum) + changes_net(pending), 0) : 0),
			spectrum != NULL);
	row_add(&row, BoolGetDatum(definition->options.incremental), true);
	row_add(&row, Int64GetDatum(changes_gross(pending)), true);
	row_add(&row, Float8GetDatum(spectrum ? spectrum_drift(spectrum) : 0), spectrum != NULL);
	row_add(&row, TimestampTzGetDatum(stored->summary.built), found);
	row_add(&row, TimestampTzGetDatum(stored->summary.folded),
			found && stored->summary.folded != stored->summary.built);
	row_add_strings(&row, pairs);
	row_add_text(&row, options_to_text(&definition->options));
	row_add_text(&row, report.problem);
	row_return(fcinfo, &row);
}

/* Waits for a lock only where the user has something to see. */
static Relation
open_if_of_interest(Oid relid)
{
	List *definitions;
	ListCell *cell;

	if (ConditionalLockRelationOid(relid, AccessShareLock))
	{
		Relation table = try_relation_open(relid, NoLock);

		if (table == NULL)
			UnlockRelationOid(relid, AccessShareLock);
		return table;
	}
	definitions = definitions_of(relid);
	foreach(cell, definitions)
		if (may_read_statistic(lfirst(cell), relid))
			return try_relation_open(relid, AccessShareLock);
	return NULL;
}

/* Holds one table's lock at a time, as there may be more tables than room for locks. */
SQL_FUNCTION(dctsel_list_stats);
Datum
dctsel_list_stats(PG_FUNCTION_ARGS)
{
	List *tables = tables_with_definitions();
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel stats", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller;
	ListCell *member;
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	caller = MemoryContextSwitchTo(scratch);
	foreach(member, tables)
	{
		Relation table = open_if_of_interest(lfirst_oid(member));
		List *definitions =
			table && !RELATION_IS_OTHER_TEMP(table) ? definitions_of(lfirst_oid(member)) : NIL;

		foreach(cell, definitions)
			if (may_read_statistic(lfirst(cell), lfirst_oid(member)))
				return_report(fcinfo, table, lfirst(cell));
		if (table)
			relation_close(table, AccessShareLock);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(caller);
	PG_RETURN_VOID();
}
