/*
 * fetch.c
 *		dctsel.spectrum_of() and dctsel.recompute(): a statistic's spectrum as a value.
 */
#include "api/value.h"

#include "access/relation.h"
#include "utils/snapmgr.h"

#include "build/fullscan.h"
#include "catalog/access.h"
#include "catalog/columns.h"
#include "catalog/tables.h"
#include "server/guard.h"
#include "server/transactions.h"
#include "store/journal.h"

static const Definition *
named_definition(FunctionCallInfo fcinfo, Relation table)
{
	List *readable = readable_definitions(table);
	List *names = PG_ARGISNULL(1) ? NIL : strings_from_array(PG_GETARG_DATUM(1), "columns");
	const Definition *definition;

	if (names == NIL && list_length(readable) > 1)
		ereport(ERROR, errcode(ERRCODE_AMBIGUOUS_PARAMETER),
				errmsg("\"%s\" has several dctsel statistics", RelationGetRelationName(table)),
				errhint("Name the columns of one."));
	definition = names ? definition_find(definitions_of(RelationGetRelid(table)),
										 resolve_columns(table, names))
					   : linitial(readable);
	if (definition == NULL)
		report_no_statistic(table, true);
	require_readable(definition, RelationGetRelid(table));
	return definition;
}

static Spectrum *
decode_stored(const Definition *definition, const Reading *reading)
{
	const char *problem;
	Spectrum *spectrum;

	if (!reading->found)
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("dctsel statistic %s has no spectrum", definition_describe(definition)),
			errhint(
				"ANALYZE builds it. A partitioned table's spectra are those of its partitions."));
	if ((spectrum = stored_spectrum(definition, reading->stored.bytes, true, &problem)) == NULL)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("dctsel statistic %s is damaged", definition_describe(definition)),
				errdetail("%s", problem), errhint("ANALYZE rebuilds it."));
	return spectrum;
}

static void
sum_anew(Relation table, const Definition *definition, Snapshot snapshot, Spectrum *spectrum)
{
	SavedUser saved;

	if (!RELKIND_HAS_STORAGE(table->rd_rel->relkind))
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("\"%s\" is a foreign table", RelationGetRelationName(table)),
				errhint("Only local rows can all be read."));
	saved = become_user(table->rd_rel->relowner);
	PushActiveSnapshot(snapshot);
	sum_every_row(table, definition, spectrum, NULL, false);
	PopActiveSnapshot();
	restore_user(saved);
}

static Datum
fetch(FunctionCallInfo fcinfo, bool recompute)
{
	Relation table;
	const Definition *definition;
	const Batch *own;
	Snapshot snapshot;
	Reading reading;
	Spectrum *spectrum;

	require_argument(fcinfo, 0, "relation");
	table = open_table(PG_GETARG_OID(0), AccessShareLock);
	definition = named_definition(fcinfo, table);
	own = journal_latest(definition->id);
	snapshot = snapshot_of_now();
	reading = store_read(definition, snapshot, (ReadOptions){.own = batches_built(own)});
	spectrum = decode_stored(definition, &reading);
	if (recompute)
		sum_anew(table, definition, snapshot, spectrum);
	else
	{
		changes_apply(&reading.backlog.changes, spectrum);
		batches_apply(own, spectrum);
	}
	UnregisterSnapshot(snapshot);
	relation_close(table, AccessShareLock);
	return spectrum_to_datum(spectrum);
}

SQL_FUNCTION(dctsel_spectrum_of);
Datum
dctsel_spectrum_of(PG_FUNCTION_ARGS)
{
	return fetch(fcinfo, false);
}

SQL_FUNCTION(dctsel_recompute);
Datum
dctsel_recompute(PG_FUNCTION_ARGS)
{
	return fetch(fcinfo, true);
}
