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
read_stored(const Definition *definition, Snapshot snapshot)
{
	const char *problem;
	Spectrum *spectrum;
	Stored stored;

	if (!store_fetch(definition->id, snapshot, true, &stored))
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("dctsel statistic %s has no spectrum", definition_describe(definition)),
			errhint(
				"ANALYZE builds it. A partitioned table's spectra are those of its partitions."));
	if ((spectrum = stored_spectrum(definition, stored.bytes, true, &problem)) == NULL)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("dctsel statistic %s is damaged", definition_describe(definition)),
				errdetail("%s", problem), errhint("ANALYZE rebuilds it."));
	return spectrum;
}

static void
add_pending(Relation table, const Definition *definition, Snapshot snapshot, Spectrum *spectrum)
{
	Backlog backlog = store_read_backlog(definition, snapshot, WHOLE_BACKLOG);

	changes_apply(&backlog.changes, spectrum);
	journal_apply(definition->id, spectrum);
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
fetch(FunctionCallInfo fcinfo, void (*finish)(Relation, const Definition *, Snapshot, Spectrum *))
{
	Relation table;
	const Definition *definition;
	Snapshot snapshot;
	Spectrum *spectrum;

	require_argument(fcinfo, 0, "relation");
	table = open_table(PG_GETARG_OID(0), AccessShareLock);
	definition = named_definition(fcinfo, table);
	snapshot = store_snapshot();
	spectrum = read_stored(definition, snapshot);
	finish(table, definition, snapshot, spectrum);
	UnregisterSnapshot(snapshot);
	relation_close(table, AccessShareLock);
	return spectrum_to_datum(spectrum);
}

SQL_FUNCTION(dctsel_spectrum_of);
Datum
dctsel_spectrum_of(PG_FUNCTION_ARGS)
{
	return fetch(fcinfo, add_pending);
}

SQL_FUNCTION(dctsel_recompute);
Datum
dctsel_recompute(PG_FUNCTION_ARGS)
{
	return fetch(fcinfo, sum_anew);
}
