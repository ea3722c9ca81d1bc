/*
 * store_write.c
 *		Writing changes and spectra to the store.
 */
#include "store/store.h"

#include "access/xact.h"
#include "catalog/namespace.h"
#include "utils/lsyscache.h"

#include "catalog/objects.h"
#include "server/guard.h"
#include "server/library.h"
#include "server/locks.h"
#include "server/transactions.h"
#include "store/directory.h"
#include "store/old_store.h"
#include "store/queue.h"
#include "store/versions.h"

typedef struct Append
{
	StatisticId id;
	bool logged;
	Entry entry;
	Appended result;
} Append;

static void
append_entry(void *argument)
{
	Append *append = argument;
	Relation store = file_open_to_write(append->logged);

	append->result = queue_append(directory_find(store, append->id), &append->entry);
	file_close_written(store);
}

static void
note_loss(void *argument)
{
	const Append *append = argument;
	Relation store = file_open_to_write(append->logged);

	slot_note_loss(directory_find(store, append->id), HORIZON_AS_IT_IS);
	file_close_written(store);
}

static void
note_failure(void *argument)
{
	const Append *append = argument;
	Relation store = file_open_to_write(append->logged);

	slot_note_failure(directory_find(store, append->id));
	file_close_written(store);
}

/* Returns whether the work succeeded. */
static bool
try_to(void (*work)(void *), Append *append)
{
	ErrorData *error = store_is_old() ? NULL : run_guarded(work, append);

	if (error)
		warn_of_store(error);
	return error == NULL;
}

/*
 * Notes that the committing transaction has not recorded its writes.  This needs no new page.
 * Returns false if even that failed.
 */
bool
store_note_loss(StatisticId id, bool logged)
{
	return try_to(note_loss, &(Append){.id = id, .logged = logged});
}

/* Keeps the worker from trying again at once. */
void
store_note_failure(StatisticId id, bool logged)
{
	try_to(note_failure, &(Append){.id = id, .logged = logged});
}

/*
 * Records the committing transaction's changes, or else that they are lost.  Returns whether the
 * worker should have a look.  The store of version 1.0 takes none, and counts as stale.
 */
bool
store_add_changes(StatisticId id, bool logged, const Changes *changes)
{
	Append append = {id, logged, entry_make(changes), APPENDED_NOTHING};
	Oid store = file_relation(logged);

	if (!OidIsValid(store))
		return false;
	if (file_lock_to_write(store))
	{
		append.result = queue_append_quickly(logged, id, &append.entry);
		file_unlock_written(store);
	}
	if (append.result == APPENDED_NOTHING)
		run_guarded(append_entry, &append);
	if (append.result == APPENDED_NOTHING)
		return store_note_loss(id, logged);
	return append.result == APPENDED_AND_DUE;
}

/*
 * Makes sure that writers have a queue, before a build takes its snapshot.  Tells how many losses
 * the build will make up for, and returns false if those are not all.  Needs the fold lock.
 */
bool
store_prepare_build(const Definition *definition, bool logged, uint64 *losses)
{
	Relation store = file_open_to_write(logged);
	SlotAddress address = directory_find_or_add(store, definition->id);
	const Slot *slot = slot_copy(address);
	bool is_clear;

	/* Writes are lost until the new file is committed, and the library of version 1.0 is gone. */
	if (file_may_be_replaced(store))
	{
		if (definition_wants_triggers(definition, get_rel_relkind(definition->id.relid)))
			slot_note_loss(address, HORIZON_OPEN);
	}
	else if (FullTransactionIdEquals(slot->horizon, OPEN_HORIZON) && !file_may_be_dropped(store) &&
			 !relation_is_locked(RelationGetRelid(store), AccessExclusiveLock) &&
			 !older_library_may_be_loaded())
		slot_note_loss(address, HORIZON_CLOSED);
	slot = slot_copy(address);
	file_close_written(store);
	is_clear = !definition->options.incremental ||
			   (!FullTransactionIdEquals(slot->horizon, OPEN_HORIZON) &&
				!table_has_writer_before(definition->id.relid, slot->horizon));
	*losses = is_clear ? slot->losses : slot->losses - 1;
	return is_clear;
}

/*
 * Stores a spectrum as its transaction commits.  A transaction that has no id has changed nothing
 * that could be rolled back, so its spectrum is right whatever becomes of it.
 */
void
store_put(StatisticId id, bool logged, const Stored *stored)
{
	Relation store;

	if (store_is_old())
	{
		old_store_put(id, stored);
		return;
	}
	store = file_open_to_write(logged);
	versions_add(directory_find_or_add(store, id), stored, GetTopFullTransactionIdIfAny());
	file_close_written(store);
}

/* The table may have been dropped. */
static bool
is_temporary(Oid relid)
{
	return isAnyTempNamespace(get_rel_namespace(relid));
}

/* Stores a spectrum in the transaction that has made the store's file. */
void
store_import(StatisticId id, bool logged, const Stored *stored, bool is_stale)
{
	Relation store = file_open_to_write(logged);
	SlotAddress address = directory_find_or_add(store, id);

	versions_add(address, stored, InvalidFullTransactionId);

	/* Nobody would close the horizon of a temporary table, as its builds need none. */
	if (is_stale)
		slot_note_loss(address, is_temporary(id.relid) ? HORIZON_CLOSED : HORIZON_OPEN);
	file_close_written(store);
}

static void
tidy_one_store(Oid relid, bool logged, List *definitions)
{
	Relation store = file_open_to_write(logged);
	List *addresses = directory_list(store, relid);
	ListCell *cell;

	foreach(cell, addresses)
	{
		const SlotAddress *address = lfirst(cell);

		if (definition_with_id(definitions, address->id))
			versions_settle(*address);
		else
			directory_remove(*address);
	}
	file_close_written(store);
}

/* Frees whatever a table's definitions no longer need, in both stores.  Needs the fold lock. */
void
store_tidy(Oid relid, bool logged, List *definitions)
{
	if (store_is_old())
		return;
	tidy_one_store(relid, logged, definitions);
	tidy_one_store(relid, !logged, NIL);
}

/* The OIDs of the tables that have something in a store that is not locked, with repeats. */
List *
store_tables(void)
{
	List *tables = NIL;
	ListCell *cell;

	for (int logged = 0; logged < 2; logged++)
	{
		Relation store = file_open_to_read(logged, false);
		List *addresses = store ? directory_list(store, InvalidOid) : NIL;

		foreach(cell, addresses)
			tables = lappend_oid(tables, ((SlotAddress *) lfirst(cell))->id.relid);
		if (store)
			file_close_read(store);
	}
	return tables;
}
