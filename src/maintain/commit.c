/*
 * commit.c
 *		Writing a transaction's journal to the store as it commits or is prepared.
 *
 * What is written is tagged with the transaction's id, and for a permanent table comes before the
 * commit in the WAL.  So it shares the transaction's fate through any crash, and on any standby.
 */
#include "maintain/commit.h"

#include "access/htup_details.h"
#include "access/relation.h"
#include "access/xact.h"
#include "commands/tablecmds.h"
#include "storage/bufmgr.h"
#include "utils/inval.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "catalog/objects.h"
#include "maintain/fold.h"
#include "maintain/upkeep.h"
#include "server/guard.h"
#include "store/cache.h"
#include "store/journal.h"
#include "store/requests.h"

#define NO_SUCH_TABLE '\0' /* as a persistence */

typedef struct Put
{
	const Batch *batch;
	bool logged;
} Put;

static List *tables_to_request = NIL; /* in TopTransactionContext */

/* Asks for the worker once it can see what this transaction did. */
void
request_upkeep_at_commit(Oid relid)
{
	MemoryContext caller = MemoryContextSwitchTo(TopTransactionContext);

	requests_attach();
	tables_to_request = lappend_oid(tables_to_request, relid);
	MemoryContextSwitchTo(caller);
}

static char
persistence_of(Oid relid)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(relid));
	char persistence = NO_SUCH_TABLE;

	if (HeapTupleIsValid(tuple))
	{
		persistence = ((Form_pg_class) GETSTRUCT(tuple))->relpersistence;
		ReleaseSysCache(tuple);
	}
	return persistence;
}

static void
put_spectrum(void *argument)
{
	const Put *put = argument;

	store_put(put->batch->id, put->logged, put->batch->built);
}

/* The spectrum may stand for changes that are recorded nowhere else, so a failure is a loss. */
static void
write_spectrum(const Batch *batch, bool logged)
{
	Put put = {batch, logged};
	ErrorData *error = run_guarded(put_spectrum, &put);

	if (error == NULL)
		return;
	warn_of(error, "could not store a dctsel statistic");
	store_note_loss(batch->id, logged);
	store_note_failure(batch->id, logged);
}

/* Returns whether the worker should look at the statistic. */
static bool
write_batch(Batch *batch, bool logged)
{
	Changes *changes = &batch->changes;
	bool has_candidate = batch->built && TransactionIdIsValid(GetTopTransactionIdIfAny());

	if (batch->built)
	{
		/* The fold of a temporary table holds this transaction's writes, and leaves no points. */
		write_spectrum(batch, logged);
		cache_note_write(batch->id.relid, PG_INT32_MAX);
	}
	if (changes->points.n > 1)
		points_cancel(&changes->points);
	points_thin(&changes->points, MAX_POINTS);
	if (changes->points.n == 0 && changes->sums == NULL && changes->lost_until == 0)
		return has_candidate;
	cache_note_write(batch->id.relid, batch->gross);
	return store_add_changes(batch->id, logged, changes) || has_candidate;
}

/* Only this backend can read its temporary tables, so it does the worker's job on them. */
static void
look_after_temporary(StatisticId id)
{
	static int64 rows_since_upkeep = 0;
	Relation table = relation_open(id.relid, AccessShareLock);
	const Batch *batch = journal_latest(id);
	bool is_empty =
		table->rd_rel->relkind == RELKIND_RELATION && RelationGetNumberOfBlocks(table) == 0;
	const Definition *definition = NULL;

	rows_since_upkeep += batch->gross;
	if (is_empty || batch->changes.lost_until != 0 || rows_since_upkeep >= DUE_ROWS_OF_SMALL_TABLE)
	{
		definition = definition_with_id(definitions_of(id.relid), id);
		rows_since_upkeep = 0;
	}
	if (definition && is_empty && definition->options.incremental)
		empty_statistic(table, definition);
	else if (definition)
		upkeep_statistic(table, definition, UPKEEP_IF_DUE);
	relation_close(table, NoLock);
}

/*
 * The server is about to carry out ON COMMIT DROP and ON COMMIT DELETE ROWS, which fire no trigger.
 * Doing that first shows which rows really stay.  The server then finds nothing left to do.
 */
static void
look_after_temporary_tables(void)
{
	List *batches = NIL;
	ListCell *cell;

	for (const Batch *batch = journal_all(); batch; batch = batch->below)
		if (persistence_of(batch->id.relid) == RELPERSISTENCE_TEMP)
			batches = lappend(batches, (Batch *) batch);
	if (batches == NIL)
		return;
	PushActiveSnapshot(GetTransactionSnapshot());
	PreCommit_on_commit_actions();
	CommandCounterIncrement();
	foreach(cell, batches)
		if (persistence_of(((Batch *) lfirst(cell))->id.relid) == RELPERSISTENCE_TEMP)
			look_after_temporary(((Batch *) lfirst(cell))->id);
	PopActiveSnapshot();
}

static void
write_journal(bool preparing)
{
	/* The extension may have been updated since this transaction last looked. */
	AcceptInvalidationMessages();
	if (dctsel_objects() == NULL)
		return;
	if (!preparing && (MyXactFlags & XACT_FLAGS_ACCESSEDTEMPNAMESPACE))
		look_after_temporary_tables();
	for (Batch *batch = journal_take(); batch; batch = batch->below)
	{
		char persistence = persistence_of(batch->id.relid);

		if (persistence != NO_SUCH_TABLE &&
			write_batch(batch, persistence == RELPERSISTENCE_PERMANENT) &&
			persistence != RELPERSISTENCE_TEMP && !store_is_old())
			request_upkeep_at_commit(batch->id.relid);
	}
}

static void
on_transaction(XactEvent event, void *argument)
{
	ListCell *cell;

	if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE)
	{
		if (journal_all())
			write_journal(event == XACT_EVENT_PRE_PREPARE);
		return;
	}
	if (event == XACT_EVENT_COMMIT || event == XACT_EVENT_PREPARE)
		foreach(cell, tables_to_request)
			request_upkeep(lfirst_oid(cell));
	tables_to_request = NIL;
}

void
commit_init(void)
{
	RegisterXactCallback(on_transaction, NULL);
}
