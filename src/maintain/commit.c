/*
 * commit.c
 *		Writing a transaction's journal to the store as it commits or is prepared.
 *
 * Deltas are rows of the same transaction, so they share its fate through any crash.  When the
 * store is full, a backend writes none for a while, and instead leaves one mark on each statistic
 * that says until when.
 */
#include "server/compat.h"

#include "access/table.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "catalog/objects.h"
#include "maintain/commit.h"
#include "maintain/upkeep.h"
#include "maintain/worker.h"
#include "server/settings.h"
#include "store/cache.h"
#include "store/journal.h"

#define FULL_PAUSE_US (5 * USECS_PER_SEC)
#define COMMIT_MARGIN_US USECS_PER_SEC /* from here until others see the commit */
#define MAX_MARKS 256

/* The worker is called for a batch of this many rows, and for one in so many smaller ones. */
#define NOTABLE_ROWS 32

#define MOST_BYTES_PER_KEY 10

static TimestampTz full_until = 0;
static StatisticId marked[MAX_MARKS]; /* since the store was found full */
static int nmarked = 0;

/* Whether the store may be full, which only a look can tell.  A new backend cannot know. */
static bool near_the_limit = true;

static bool
is_paused(void)
{
	if (full_until != 0 && GetCurrentTimestamp() >= full_until)
		full_until = 0;
	if (full_until == 0 && near_the_limit && store_is_full(setting_backlog_pages))
	{
		full_until = GetCurrentTimestamp() + FULL_PAUSE_US;
		nmarked = 0;
	}
	return full_until != 0;
}

/* Returns whether the delta is the one in several that calls the worker. */
static bool
write_delta(StatisticId id, const Changes *changes)
{
	Bytes delta = delta_encode(changes);
	ItemPointerData place = store_add_delta(id, delta);

	pfree(delta.data);
	near_the_limit = ItemPointerGetBlockNumber(&place) >= (BlockNumber) setting_backlog_pages;
	return ItemPointerGetOffsetNumber(&place) % NOTABLE_ROWS == 1;
}

static void
write_mark(const Batch *batch)
{
	Changes mark = changes_new(batch->changes.points.ncolumns);

	for (int i = 0; i < nmarked; i++)
		if (same_statistic(marked[i], batch->id))
			return;
	mark.lost_until = full_until + COMMIT_MARGIN_US;
	write_delta(batch->id, &mark);
	near_the_limit = true;
	if (nmarked < MAX_MARKS)
		marked[nmarked++] = batch->id;
}

/* In pieces that each fit a page, so that the store's pages tell its size. */
static bool
write_changes(const Batch *batch)
{
	const Points *points = &batch->changes.points;
	int most = INLINE_DELTA_BYTES / ((points->ncolumns + 1) * MOST_BYTES_PER_KEY);
	Changes piece = batch->changes;
	bool calls = false;
	int first = 0;

	do
	{
		piece.points.keys = point_keys(points, first);
		piece.points.weights = points->weights + first;
		piece.points.n = Min(points->n - first, most);
		calls |= write_delta(batch->id, &piece);
		piece = (Changes){.points.ncolumns = points->ncolumns};
		first += most;
	} while (first < points->n);
	return calls;
}

/* Returns whether the statistic should be looked at. */
static bool
write_batch(Batch *batch, bool preparing)
{
	Changes *changes = &batch->changes;
	int64 rows;
	bool calls;

	if (changes->points.n > 1)
		points_cancel(&changes->points);
	rows = changes_gross(changes);
	if (rows == 0 && changes->lost_until == 0)
		return false;
	cache_note_write(batch->id.relid, rows);
	if (is_paused())
	{
		/* A prepared transaction may commit long after the marks that are there now have gone. */
		nmarked = preparing ? 0 : nmarked;
		write_mark(batch);
		return true;
	}
	calls = write_changes(batch);
	return calls || rows >= NOTABLE_ROWS || changes->lost_until != 0;
}

/* Only this backend can read its temporary tables, so it does the worker's job on them. */
static void
look_after(Oid relid, bool preparing)
{
	if (!isAnyTempNamespace(get_rel_namespace(relid)))
		worker_call();
	else if (isTempNamespace(get_rel_namespace(relid)) && !preparing)
	{
		Relation table = table_open(relid, AccessShareLock);

		upkeep_table(table, UPKEEP_IF_DUE);
		table_close(table, AccessShareLock);
	}
}

static void
write_journal(bool preparing)
{
	Batch *batches = journal_take();
	List *tables = NIL;
	ListCell *cell;

	if (batches == NULL || dctsel_objects() == NULL)
		return;
	PushActiveSnapshot(GetTransactionSnapshot());
	for (Batch *batch = batches; batch; batch = batch->below)
		if (write_batch(batch, preparing))
			tables = lappend_oid(tables, batch->id.relid);
	foreach(cell, tables)
		look_after(lfirst_oid(cell), preparing);
	PopActiveSnapshot();
}

static void
on_transaction(XactEvent event, void *argument)
{
	if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE)
		write_journal(event == XACT_EVENT_PRE_PREPARE);
	else if (event == XACT_EVENT_ABORT || event == XACT_EVENT_PREPARE)
		nmarked = 0;
}

void
commit_init(void)
{
	RegisterXactCallback(on_transaction, NULL);
}
