/*
 * repair.c
 *		dctsel.repair(), which gives both stores new files.
 *
 * Every spectrum that can still be read moves there, with its pending changes folded in.  Writers
 * do not wait, and go on recording in the old files until the commit.  So statistics that follow
 * writes come out stale, and the worker rebuilds them.
 */
#include "server/compat.h"

#include "access/xact.h"
#include "commands/sequence.h"
#include "storage/lmgr.h"
#include "tcop/utility.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "catalog/objects.h"
#include "maintain/commit.h"
#include "maintain/import.h"
#include "server/guard.h"
#include "server/locks.h"
#include "store/file.h"
#include "store/requests.h"

/* One statistic on its way to the new file. */
typedef struct Rescue
{
	const Definition *definition;
	MemoryContext lasting;
	StatisticId id;
	bool logged;
	bool follows_writes;
	Stored stored; /* it has no bytes if it could not be read */
} Rescue;

/* No table is locked, so one may be dropped meanwhile.  That is one more error to pass over. */
static void
read_spectrum(void *argument)
{
	Rescue *rescue = argument;
	Reading reading = store_read_now(rescue->definition, (ReadOptions){0});
	Bytes *bytes = &rescue->stored.bytes;

	if (!reading.found || !import_prepare(rescue->definition, &reading))
		return;
	rescue->logged = get_rel_persistence(rescue->id.relid) == RELPERSISTENCE_PERMANENT;
	rescue->follows_writes =
		definition_wants_triggers(rescue->definition, get_rel_relkind(rescue->id.relid));
	rescue->stored = reading.stored;
	bytes->data =
		memcpy(MemoryContextAlloc(rescue->lasting, bytes->size), bytes->data, bytes->size);
}

/* Appends the table's statistics that can be read. */
static List *
rescue_table(List *rescues, Oid relid, MemoryContext scratch)
{
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	List *definitions = definitions_of(relid);
	ListCell *cell;

	foreach(cell, definitions)
	{
		const Definition *definition = lfirst(cell);
		Rescue rescue = {.definition = definition, .lasting = caller, .id = definition->id};

		if (definition->problem || run_guarded(read_spectrum, &rescue) ||
			rescue.stored.bytes.size == 0)
			continue;
		MemoryContextSwitchTo(caller);
		rescues = lappend(rescues, memcpy(palloc(sizeof rescue), &rescue, sizeof rescue));
		MemoryContextSwitchTo(scratch);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(scratch);
	return rescues;
}

/* Set once this transaction has begun a repair, which it may have rolled back since. */
static Oid repaired_store = InvalidOid;

/* See discard_if_dropped() in store/file.c. */
static void
refuse_to_prepare(XactEvent event, void *argument)
{
	Oid store = repaired_store;

	repaired_store = InvalidOid;
	if (event == XACT_EVENT_PRE_PREPARE && OidIsValid(store) &&
		relation_is_locked(store, AccessExclusiveLock))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot PREPARE a transaction that has called dctsel.repair()"));
}

static void
lock_stores(void)
{
	static bool is_registered = false;

	if (!is_registered)
		RegisterXactCallback(refuse_to_prepare, NULL);
	is_registered = true;
	repaired_store = file_relation(true);
	LockRelationOid(file_relation(true), AccessExclusiveLock);
	LockRelationOid(file_relation(false), AccessExclusiveLock);
}

SQL_FUNCTION(dctsel_repair);
Datum
dctsel_repair(PG_FUNCTION_ARGS)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel repair", ALLOCSET_DEFAULT_SIZES);
	List *rescues = NIL;
	List *tables;
	ListCell *cell;

	PreventCommandIfReadOnly("dctsel.repair()");
	PreventCommandIfParallelMode("dctsel.repair()");
	if (!owns_relation(file_relation(true)))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("must be a superuser or the owner of dctsel's store to repair it"));
	lock_stores();

	tables = tables_with_definitions();
	foreach(cell, tables)
		rescues = rescue_table(rescues, lfirst_oid(cell), scratch);
	ResetSequence(file_relation(true));
	ResetSequence(file_relation(false));
	CommandCounterIncrement();
	foreach(cell, rescues)
	{
		const Rescue *rescue = lfirst(cell);

		store_import(rescue->id, rescue->logged, &rescue->stored, rescue->follows_writes);
	}
	request_upkeep_at_commit(ALL_TABLES);
	PG_RETURN_VOID();
}
