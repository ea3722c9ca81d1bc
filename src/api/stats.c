/*
 * stats.c
 *		The rows of the view dctsel.stats.
 */
#include "server/arguments.h"

#include "access/relation.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "catalog/access.h"
#include "catalog/triggers.h"
#include "store/journal.h"

typedef struct Report
{
	const char *state;
	const char *problem;
	bool is_stored;
	Stored stored;
	Backlog backlog;
	const Spectrum *spectrum; /* NULL unless it is sound */
} Report;

/* The transaction's own rows are not shown, but its own loss is. */
static bool
has_missed_writes(const Report *report, Relation table, const Definition *definition)
{
	double rows =
		(double) (spectrum_rows(report->spectrum) + changes_net(&report->backlog.changes));

	for (const Batch *batch = journal_latest(definition->id); batch; batch = journal_earlier(batch))
		if (batch->changes.lost_until != 0)
			return true;
	return report->stored.stale || report->backlog.changes.lost_until != 0 ||
		   (definition->options.incremental && was_emptied(table, rows, report->stored.density));
}

static Report
with_state(Report report, const char *state, const char *problem)
{
	report.state = state;
	report.problem = problem;
	return report;
}

static Report
make_report(Relation table, const Definition *definition)
{
	Snapshot snapshot = store_snapshot();
	Report report = {.backlog = store_read_backlog(definition, snapshot, WHOLE_BACKLOG)};

	report.is_stored = store_fetch(definition->id, snapshot, true, &report.stored);
	UnregisterSnapshot(snapshot);
	report.spectrum = stored_spectrum(definition, report.stored.bytes, false, &report.problem);
	if (definition->problem)
		return with_state(report, "invalid", definition->problem);
	if (!report.is_stored)
		return with_state(
			report, table->rd_rel->relkind == RELKIND_PARTITIONED_TABLE ? "parent" : "unbuilt",
			NULL);
	if (report.spectrum == NULL || report.backlog.damaged)
		return with_state(report, "damaged",
						  report.spectrum ? "A pending change is damaged." : report.problem);
	if (definition_wants_triggers(definition, table->rd_rel->relkind) && !table_is_tracked(table))
		return with_state(report, "stale", "Its triggers are disabled or missing.");
	if (has_missed_writes(&report, table, definition))
		return with_state(report, "stale", "It has missed writes, and awaits a rebuild.");
	return with_state(report, "current", NULL);
}

static void
return_report(FunctionCallInfo fcinfo, Relation table, const Definition *definition)
{
	Report report = make_report(table, definition);
	const Spectrum *spectrum = report.spectrum;
	const Changes *pending = &report.backlog.changes;
	List *names = definition_names(definition);
	List *pairs = NIL;
	ResultRow row = {0};

	for (int p = 0; spectrum && p < spectrum->npairs; p++)
		pairs = lappend(lappend(pairs, list_nth(names, spectrum->pairs[p].link.start)),
						list_nth(names, spectrum->pairs[p].link.end));
	row_add(&row, ObjectIdGetDatum(definition->id.relid), true);
	row_add_strings(&row, names);
	row_add_text(&row, method_names[definition->options.method]);
	row_add(&row, Int32GetDatum((int32) (report.stored.bytes.size + VARHDRSZ)), report.is_stored);
	row_add_text(&row, report.state);
	row_add(&row,
			Int64GetDatum(spectrum ? Max(spectrum_rows(spectrum) + changes_net(pending), 0) : 0),
			spectrum != NULL);
	row_add(&row, BoolGetDatum(definition->options.incremental), true);
	row_add(&row, Int64GetDatum(changes_gross(pending)), true);
	row_add(&row, Float8GetDatum(spectrum ? spectrum_drift(spectrum) : 0), spectrum != NULL);
	row_add(&row, TimestampTzGetDatum(report.stored.built), report.is_stored);
	row_add(&row, TimestampTzGetDatum(report.stored.folded),
			report.stored.folded != report.stored.built);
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
