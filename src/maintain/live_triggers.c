/*
 * live_triggers.c
 *		Adding and dropping a table's triggers without keeping its writers waiting.
 *
 * Either takes a lock that stops writers, as does telling the triggers of new columns.  Writers
 * queue from when that lock is asked for until the transaction ends.  So it is asked for briefly,
 * and as the last thing before a commit.  Within the caller's transaction block, that is at its
 * COMMIT, however long the block stays open.
 */
#include "maintain/live_triggers.h"

#include "access/relation.h"
#include "access/xact.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "catalog/objects.h"
#include "catalog/triggers.h"
#include "maintain/define.h"
#include "server/locks.h"
#include "server/polite.h"
#include "store/journal.h"

/* A commit keeps one table's lock while it waits for the next one's. */
#define MS_FOR_ONE_AT_COMMIT 200
#define MS_FOR_ALL_AT_COMMIT 400

/* The OIDs of the tables that wait for the commit, and of those among them with new columns. */
static List *unsettled = NIL;
static List *with_new_columns = NIL;

/* NoLock if the triggers are as they should be. */
LOCKMODE
lock_to_settle_triggers(Relation table, bool has_new_columns)
{
	List *definitions = definitions_of(RelationGetRelid(table));
	bool has_triggers = find_own_trigger(table, ROW_TRIGGER_TYPE) != NULL;
	bool wants_triggers = false;
	ListCell *cell;

	foreach(cell, definitions)
		wants_triggers |= definition_wants_triggers(lfirst(cell), table->rd_rel->relkind);
	if (wants_triggers)
		return has_new_columns || !has_triggers ? ShareRowExclusiveLock : NoLock;
	return has_triggers ? AccessExclusiveLock : NoLock;
}

/* Gives the table the triggers that its statistics need.  Returns false if it is too busy. */
static bool
settle_triggers(Relation table, bool has_new_columns, int milliseconds)
{
	LOCKMODE lock = lock_to_settle_triggers(table, has_new_columns);

	if (lock == NoLock)
		return true;
	if (!lock_within(RelationGetRelid(table), lock, milliseconds))
		return false;
	drop_idle_triggers(table);
	add_triggers(table);
	return true;
}

/* Others may have written since the build, unrecorded.  Noting a loss has the worker rebuild. */
static void
settle_late(Relation table, bool has_new_columns, int milliseconds)
{
	List *definitions = has_new_columns ? definitions_of(RelationGetRelid(table)) : NIL;
	ListCell *cell;

	if (!settle_triggers(table, has_new_columns, milliseconds) &&
		lock_to_settle_triggers(table, false) != NoLock)
		ereport(
			WARNING, errcode(ERRCODE_LOCK_NOT_AVAILABLE),
			errmsg("could not change the dctsel triggers of \"%s\": another session has locked it",
				   RelationGetRelationName(table)),
			has_new_columns
				? errhint(
					  "Its statistics do not follow writes until dctsel.tune() is called again.")
				: errhint("They do nothing now, and DROP TRIGGER removes them."));
	foreach(cell, definitions)
		if (((Definition *) lfirst(cell))->options.tuned == true &&
			definition_wants_triggers(lfirst(cell), table->rd_rel->relkind))
			journal_lose(lfirst(cell));
}

/* A table is not locked any more if ROLLBACK TO SAVEPOINT has undone its change. */
static void
settle_all(void)
{
	TimestampTz deadline = TimestampTzPlusMilliseconds(GetCurrentTimestamp(), MS_FOR_ALL_AT_COMMIT);
	ListCell *cell;

	PushActiveSnapshot(GetTransactionSnapshot());
	foreach(cell, unsettled)
	{
		long left = TimestampDifferenceMilliseconds(GetCurrentTimestamp(), deadline);
		Relation table;

		if (!relation_is_locked(lfirst_oid(cell), ShareUpdateExclusiveLock) ||
			(table = try_relation_open(lfirst_oid(cell), NoLock)) == NULL)
			continue;
		settle_late(table, list_member_oid(with_new_columns, lfirst_oid(cell)),
					(int) Min(left, MS_FOR_ONE_AT_COMMIT));
		relation_close(table, NoLock);
	}
	PopActiveSnapshot();
}

static void
on_transaction(XactEvent event, void *argument)
{
	if ((event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE) && unsettled != NIL &&
		dctsel_objects() != NULL)
		settle_all();
	unsettled = with_new_columns = NIL;
}

/* At the commit, or at once if the transaction has the lock already. */
void
settle_triggers_by_commit(Relation table, bool has_new_columns)
{
	static bool is_registered = false;
	LOCKMODE lock = lock_to_settle_triggers(table, has_new_columns);
	MemoryContext caller;

	if (lock == NoLock ||
		(CheckRelationLockedByMe(table, lock, true) && settle_triggers(table, has_new_columns, 1)))
		return;

	/* The last to be registered runs first, and so before the journal is written. */
	if (!is_registered)
		RegisterXactCallback(on_transaction, NULL);
	is_registered = true;
	caller = MemoryContextSwitchTo(TopTransactionContext);
	unsettled = list_append_unique_oid(unsettled, RelationGetRelid(table));
	if (has_new_columns)
		with_new_columns = lappend_oid(with_new_columns, RelationGetRelid(table));
	MemoryContextSwitchTo(caller);
}
