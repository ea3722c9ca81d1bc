/*
 * import.c
 *		Moving the spectra of version 1.0 into the new store, for ALTER EXTENSION dctsel UPDATE.
 *
 * Their pending changes are folded in.  Writes since the new library was installed are missing, so
 * those that follow writes come out stale, and the worker rebuilds them.
 */
#include "maintain/import.h"

#include "commands/extension.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "catalog/objects.h"
#include "maintain/commit.h"
#include "server/transactions.h"
#include "spectrum/absorb.h"
#include "store/old_store.h"
#include "store/requests.h"

/* Folds a reading's changes into its spectrum, for store_import().  False if that is damaged. */
bool
import_prepare(const Definition *definition, Reading *reading)
{
	Stored *stored = &reading->stored;
	const char *problem;
	Spectrum *spectrum = stored_spectrum(definition, stored->bytes, true, &problem);

	if (spectrum == NULL)
		return false;
	if (reading->backlog.npieces > 0 && !reading->backlog.damaged)
	{
		size_t budget = (size_t) Max(definition->options.budget_kb, DEFAULT_BUDGET_KB) * 1024;

		changes_apply(&reading->backlog.changes, spectrum);
		stored->bytes = spectrum_encode_within(spectrum, Max(budget, stored->bytes.size));
	}
	stored->summary.rows = spectrum_rows(spectrum);
	stored->coverage = (Coverage){.everything = true};
	return true;
}

static void
import_statistic(const Definition *definition, bool logged)
{
	Snapshot snapshot = snapshot_of_now();
	Reading reading = old_store_read(definition, snapshot, false);

	UnregisterSnapshot(snapshot);
	if (import_prepare(definition, &reading))
		store_import(definition->id, logged, &reading.stored, reading.missed_writes);
}

static void
import_table(Oid relid)
{
	List *definitions = definitions_of(relid);
	char persistence = definitions ? get_rel_persistence(relid) : RELPERSISTENCE_TEMP;
	ListCell *cell;

	foreach(cell, definitions)
		if (((Definition *) lfirst(cell))->problem == NULL)
			import_statistic(lfirst(cell), persistence == RELPERSISTENCE_PERMANENT);
}

SQL_FUNCTION(dctsel_import_old_store);
Datum
dctsel_import_old_store(PG_FUNCTION_ARGS)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel import", ALLOCSET_DEFAULT_SIZES);
	List *tables;
	ListCell *cell;

	if (!creating_extension || store_is_old() || !OidIsValid(required_objects()->old_spectra))
		elog(ERROR, "this function only serves the script that updates dctsel 1.0");
	tables = tables_with_definitions();
	foreach(cell, tables)
	{
		MemoryContext caller = MemoryContextSwitchTo(scratch);

		import_table(lfirst_oid(cell));
		MemoryContextSwitchTo(caller);
		MemoryContextReset(scratch);
	}
	if (tables != NIL)
		request_upkeep_at_commit(ALL_TABLES);
	PG_RETURN_VOID();
}
