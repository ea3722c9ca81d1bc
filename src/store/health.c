/*
 * health.c
 *		Whether a statistic can be believed, and what upkeep it needs.
 */
#include "store/health.h"

#include "access/htup_details.h"
#include "storage/bufmgr.h"
#include "utils/timestamp.h"

#include "catalog/objects.h"
#include "catalog/triggers.h"
#include "store/journal.h"
#include "store/requests.h"

/* VACUUM and ANALYZE extrapolate, so their count may be off by this factor and this many rows. */
#define COUNT_TOLERANCE 1.5
#define COUNT_MARGIN 100

/* Few changes are folded too in the end, before the server forgets whether they committed. */
#define OLDEST_PENDING_MS (60 * 60 * 1000)

/*
 * Storing a spectrum logs all of it.  A row that is inserted or deleted logs 60 bytes or more of
 * its own, and pays for this many of the spectrum's.
 */
#define BYTES_PAID_BY_ROW 4

/* When writes pause, so many spectra may be stored unpaid, and one more with each interval. */
#define MOST_UNPAID 24
#define UNPAID_INTERVAL_US (10 * USECS_PER_MINUTE)

#define RETRY_AFTER_FAILURE_MS (60 * 1000)

/*
 * Whether the table shows that writes went unseen, by its size or by the rows that VACUUM or
 * ANALYZE has counted since the spectrum was stored.  Any of the pending changes may have come
 * after those.
 */
bool
count_is_contradicted(Relation table, const Definition *definition, const Reading *reading)
{
	const Summary *summary = &reading->stored.summary;
	double counted = table->rd_rel->reltuples;
	double rows = (double) (summary->rows + changes_net(&reading->backlog.changes));
	double slack = (double) changes_gross(&reading->backlog.changes) + COUNT_MARGIN;

	if (!reading->found || !definition_wants_triggers(definition, table->rd_rel->relkind))
		return false;
	for (const Batch *batch = journal_latest(definition->id); batch; batch = batch_before(batch))
	{
		rows += (double) batch->net;
		slack += (double) batch->gross;
	}
	if (rows > (double) RelationGetNumberOfBlocks(table) * MaxHeapTuplesPerPage)
		return true;
	return counted >= 0 && counted != summary->reltuples &&
		   Max(rows, counted) > COUNT_TOLERANCE * Max(Min(rows, counted), 0) + slack;
}

/* Whether so many changed rows pay for storing the spectrum anew, or it cannot wait for that. */
bool
fold_is_paid(const Reading *reading, int64 rows)
{
	return reading->is_crowded || (rows_are_notable(&reading->stored.summary, rows) &&
								   rows * BYTES_PAID_BY_ROW >= reading->spectrum_size);
}

/* How many unpaid spectra still count against a statistic. */
int
unpaid_folds(const Summary *summary)
{
	int64 forgiven = llabs(GetCurrentTimestamp() - summary->folded) / UNPAID_INTERVAL_US;

	return (int) Max(summary->unpaid - forgiven, 0);
}

static bool
is_overdue(const Summary *summary)
{
	return TimestampDifferenceExceeds(summary->folded, GetCurrentTimestamp(), OLDEST_PENDING_MS);
}

bool
needs_fold(const Reading *reading)
{
	const Summary *summary = &reading->stored.summary;
	int64 rows = changes_gross(&reading->backlog.changes);

	return fold_is_paid(reading, rows) ||
		   (reading->is_quiet && rows_are_notable(summary, rows) &&
			unpaid_folds(summary) < MOST_UNPAID) ||
		   (reading->backlog.npieces > 0 && is_overdue(summary));
}

/*
 * Whether a reading without the queue shows that writes go on, and that no upkeep is paid yet.  Its
 * rows are negative if a crash or a failover has lost a hint, and then it shows nothing.
 */
bool
queue_is_filling(const Reading *reading)
{
	return reading->found && !reading->is_quiet && !reading->missed_writes &&
		   reading->queued_rows >= 0 && !fold_is_paid(reading, reading->queued_rows) &&
		   !is_overdue(&reading->stored.summary);
}

/* Rebuilding does not help a stale statistic while its triggers are off. */
bool
needs_rebuild(Relation table, const Definition *definition, const Reading *reading)
{
	if (!reading->found || reading->backlog.damaged)
		return true;
	return table_is_tracked(table) &&
		   (reading->missed_writes || reading->stored.summary.drift >= DRIFT_LIMIT ||
			count_is_contradicted(table, definition, reading));
}

bool
failed_recently(const Reading *reading)
{
	return llabs(GetCurrentTimestamp() - reading->failed) < RETRY_AFTER_FAILURE_MS * INT64_C(1000);
}

/* Whoever reads a statistic calls this, so that even a table that is only read gets its upkeep. */
void
request_upkeep_if_needed(Relation table, const Definition *definition, const Reading *reading)
{
	char kind = table->rd_rel->relkind;

	if ((kind != RELKIND_RELATION && kind != RELKIND_MATVIEW) || RelationUsesLocalBuffers(table) ||
		definition->problem || store_is_old() || failed_recently(reading))
		return;
	if (needs_fold(reading) || needs_rebuild(table, definition, reading))
		request_upkeep(definition->id.relid);
}
