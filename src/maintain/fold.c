/*
 * fold.c
 *		Folding pending changes into a stored spectrum.
 *
 * The planner counts pending changes already, so folding gains no accuracy.  It keeps the queue
 * short, and it is when drift is noticed.  It also logs the whole spectrum, so it waits until the
 * writes have paid for that, or have paused.  store/health.c has the rule.
 */
#include "maintain/fold.h"

#include "access/xact.h"
#include "storage/bufmgr.h"
#include "utils/inval.h"
#include "utils/timestamp.h"

#include "build/build.h"
#include "catalog/objects.h"
#include "catalog/triggers.h"
#include "server/guard.h"
#include "spectrum/absorb.h"
#include "store/health.h"
#include "store/journal.h"

/* The pause after a build, as a multiple of its duration.  It is longer while writes go on. */
#define QUIET_REST_RATIO 3
#define BUSY_REST_RATIO 40
#define LEAST_REST_US USECS_PER_SEC

/* Cached plans are made anew at most this often, unless this share of the rows has changed. */
#define REPLAN_INTERVAL_MS 5000
#define URGENT_SHARE 0.2

/* Unfinished entries of this size are worth waiting for. */
#define NOTABLE_UNFINISHED_BYTES 2048

typedef struct Emptying
{
	Relation table;
	const Definition *definition;
	bool done;
} Emptying;

static Reading
read_statistic(const Definition *definition)
{
	return store_read_now(definition,
						  (ReadOptions){.own = batches_built(journal_latest(definition->id))});
}

/* NULL if it is unbuilt or damaged. */
static Spectrum *
decode_reading(const Definition *definition, const Reading *reading, bool whole)
{
	const char *problem;

	if (!reading->found || reading->backlog.damaged)
		return NULL;
	return stored_spectrum(definition, reading->stored.bytes, whole, &problem);
}

static void
encode_into(Stored *stored, Relation table, const Definition *definition, Spectrum *spectrum)
{
	Summary *summary = &stored->summary;

	/* A partition's default budget may have shrunk since its build. */
	stored->bytes = spectrum_encode_within(
		spectrum, Max(statistic_bytes(table, definition), stored->bytes.size));
	summary->reltuples = table->rd_rel->reltuples;
	summary->rows = spectrum_rows(spectrum);
	summary->drift = spectrum_drift(spectrum);
	summary->folded = Max(GetCurrentTimestamp(), summary->folded + 1);
}

/*
 * Adds the committed changes and the transaction's own.  Returns false if it is unbuilt or
 * damaged.
 */
static bool
apply_changes(Relation table, const Definition *definition, Reading *reading)
{
	Spectrum *spectrum = decode_reading(definition, reading, true);
	const Batch *own = journal_latest(definition->id);
	Summary *summary = &reading->stored.summary;

	if (spectrum == NULL)
		return false;
	summary->stale = reading->missed_writes || count_is_contradicted(table, definition, reading);
	spectrum_begin_fold(spectrum);
	summary->stale |= !changes_apply(&reading->backlog.changes, spectrum);
	summary->stale |= !batches_apply(own, spectrum);
	summary->changed_since_plan += changes_gross(&reading->backlog.changes) + batches_gross(own);
	encode_into(&reading->stored, table, definition, spectrum);
	reading->backlog.changes = changes_new(definition->ncolumns);
	reading->missed_writes = summary->stale;
	return true;
}

static void
replan_if_due(Relation table, Summary *summary)
{
	double share = (double) summary->changed_since_plan / (double) Max(summary->rows, 1);

	if (share >= URGENT_SHARE ||
		(share >= NOTABLE_SHARE &&
		 (summary->replanned == summary->built ||
		  TimestampDifferenceExceeds(summary->replanned, summary->folded, REPLAN_INTERVAL_MS))))
	{
		CacheInvalidateRelcache(table);
		summary->replanned = summary->folded;
		summary->changed_since_plan = 0;
	}
}

static TimestampTz
end_of_rest(const Reading *reading)
{
	const Summary *summary = &reading->stored.summary;
	int64 rest = summary->build_ms * INT64_C(1000) *
				 (reading->is_quiet ? QUIET_REST_RATIO : BUSY_REST_RATIO);

	return Min(summary->built, GetCurrentTimestamp()) + Max(rest, LEAST_REST_US);
}

/* This is cheap however long the queue is, and the worker asks it often. */
static bool
is_too_early(const Definition *definition)
{
	Reading reading = store_read_now(
		definition, (ReadOptions){.skip_spectrum = true, .skip_changes = true, .skip_queue = true});

	return queue_is_filling(&reading);
}

static bool
is_due(const Reading *reading, int64 rows, FoldWhen when)
{
	return needs_fold(reading) ||
		   (when != FOLD_IF_DUE && rows_are_notable(&reading->stored.summary, rows)) ||
		   (when == FOLD_ANYTHING && reading->backlog.npieces > 0);
}

static Fold
fold_reading(Relation table, const Definition *definition, Reading *reading, FoldWhen when)
{
	Summary *summary = &reading->stored.summary;
	int64 rows =
		changes_gross(&reading->backlog.changes) + batches_gross(journal_latest(definition->id));
	bool folds = is_due(reading, rows, when);
	Fold fold = {.failed_recently = failed_recently(reading),
				 .unpaid = (uint8) unpaid_folds(summary)};

	if (folds && when == FOLD_IF_DUE && !fold_is_paid(reading, rows))
		fold.unpaid++;
	if (folds ? !apply_changes(table, definition, reading)
			  : decode_reading(definition, reading, false) == NULL)
	{
		fold.needs_rebuild = true;
		return fold;
	}
	fold.needs_rebuild = needs_rebuild(table, definition, reading);
	fold.rebuild_from = end_of_rest(reading);
	fold.more_to_come =
		!reading->is_quiet || reading->backlog.unfinished.size >= NOTABLE_UNFINISHED_BYTES;

	/* A spectrum that is about to be rebuilt is not stored, unless that is long in coming. */
	if (when == FOLD_IF_DUE && fold.needs_rebuild && !fold.failed_recently && !summary->stale &&
		GetCurrentTimestamp() >= fold.rebuild_from && !fold_is_paid(reading, rows / 2))
		return fold;
	if (folds)
	{
		summary->unpaid = fold.unpaid;
		replan_if_due(table, summary);
		journal_cover(definition, &reading->stored);
	}
	return fold;
}

Fold
fold_statistic(Relation table, const Definition *definition, FoldWhen when)
{
	Reading reading;

	if (when == FOLD_IF_DUE && is_too_early(definition))
		return (Fold){.more_to_come = true};
	reading = read_statistic(definition);
	return fold_reading(table, definition, &reading, when);
}

/* The spectrum with all changes, of a table that the caller has to itself; or NULL. */
const Stored *
fold_everything(Relation table, const Definition *definition)
{
	Reading reading = read_statistic(definition);
	bool has_changes = reading.backlog.npieces > 0 || journal_latest(definition->id);

	if (!reading.found || reading.backlog.damaged ||
		(has_changes && !apply_changes(table, definition, &reading)))
		return NULL;
	reading.stored.summary.stale |= reading.missed_writes;
	reading.stored.coverage = (Coverage){.everything = true};
	return memcpy(palloc(sizeof(Stored)), &reading.stored, sizeof(Stored));
}

/* As it is after every commit, for a table that is emptied on commit. */
static bool
is_empty_already(const Definition *definition, const Reading *reading)
{
	return reading->found && !reading->missed_writes && reading->backlog.npieces == 0 &&
		   reading->stored.summary.rows == 0 && reading->stored.summary.drift == 0 &&
		   batches_built(journal_latest(definition->id)) == NULL;
}

static void
store_empty_spectrum(void *argument)
{
	Emptying *emptying = argument;
	const Definition *definition = emptying->definition;
	Reading reading = read_statistic(definition);
	Spectrum *spectrum;

	if (is_empty_already(definition, &reading) && table_is_tracked(emptying->table))
	{
		journal_cover(definition, NULL);
		emptying->done = true;
	}
	else if ((spectrum = decode_reading(definition, &reading, true)) != NULL)
	{
		spectrum_clear(spectrum);
		encode_into(&reading.stored, emptying->table, definition, spectrum);
		reading.stored.summary.stale = !table_is_tracked(emptying->table);
		reading.stored.coverage = (Coverage){.everything = true};
		journal_cover(definition, &reading.stored);
		CacheInvalidateRelcache(emptying->table);
		emptying->done = true;
	}
}

/* For TRUNCATE, whose lock keeps all others out.  The basis stays, for the rows that follow. */
void
empty_statistic(Relation table, const Definition *definition)
{
	Emptying emptying = {table, definition, false};
	bool failed = store_is_old() || run_guarded(store_empty_spectrum, &emptying) || !emptying.done;

	/* If the table has pages, a trigger that fired before this one has put rows in again. */
	if (failed || RelationGetNumberOfBlocks(table) > 0)
		journal_lose(definition);
}
