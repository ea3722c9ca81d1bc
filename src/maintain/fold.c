/*
 * fold.c
 *		Folding deltas into a stored spectrum.
 *
 * The planner counts pending changes exactly, so folding gains no accuracy.  It keeps the backlog
 * short, and it is when drift is noticed.  It also rewrites the whole value, so it waits until
 * there is enough to fold.
 */
#include "maintain/fold.h"

#include "access/xact.h"
#include "storage/bufmgr.h"
#include "utils/inval.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "build/build.h"
#include "catalog/triggers.h"
#include "spectrum/absorb.h"
#include "store/journal.h"

#define DUE_ROWS 1000
#define DUE_ROWS_OF_SMALL_TABLE 32
#define DUE_AGE_US (5 * USECS_PER_MINUTE)

/* A change of this share of the rows is worth a fold, and worth making cached plans anew. */
#define NOTABLE_SHARE 0.02

/* One fold takes no more, so that its memory is bounded. */
#define FOLD_READING ((Reading){.rows = INT_MAX, .points = 500000, .consume = true})

/* The pause after a build, as a multiple of its duration.  It is longer while writes go on. */
#define QUIET_REST_RATIO 3
#define BUSY_REST_RATIO 25
#define LEAST_REST_US USECS_PER_SEC
#define QUIET_US 500000

static bool
is_due(Relation table, const Definition *definition, Snapshot snapshot, const Stored *stored)
{
	Backlog backlog =
		store_read_backlog(definition, snapshot, (Reading){.rows = INT_MAX, .points = DUE_ROWS});
	double rows = (double) changes_gross(&backlog.changes);

	if (backlog.damaged || (backlog.changes.lost_until != 0 && !stored->stale))
		return true;
	return rows >=
			   CLAMP(NOTABLE_SHARE * table->rd_rel->reltuples, DUE_ROWS_OF_SMALL_TABLE, DUE_ROWS) ||
		   (rows > 0 && GetCurrentTimestamp() - stored->folded >= DUE_AGE_US);
}

static int64
rows_changed(const Spectrum *spectrum)
{
	return spectrum->placed + points_gross(&spectrum->loose);
}

static void
store_spectrum(Relation table, const Definition *definition, Snapshot snapshot, Stored *stored,
			   Spectrum *spectrum)
{
	/* A partition's default budget may have shrunk since its build. */
	stored->bytes = spectrum_encode_within(
		spectrum, Max(statistic_bytes(table, definition), stored->bytes.size));
	stored->folded = Max(GetCurrentTimestamp(), stored->folded + 1);
	store_put(definition->id, snapshot, stored);
}

/* Returns false if the spectrum needs a rebuild. */
static bool
apply_backlog(Relation table, const Definition *definition, Snapshot snapshot, Stored *stored,
			  const Backlog *backlog)
{
	const char *problem;
	Spectrum *spectrum = stored_spectrum(definition, stored->bytes, true, &problem);

	if (spectrum == NULL)
		return false;
	if (changes_gross(&backlog->changes) > 0 || (backlog->ndeltas > 0 && !stored->stale))
	{
		int64 step = (int64) Max(NOTABLE_SHARE * (double) spectrum_rows(spectrum), 1);
		int64 before = rows_changed(spectrum);

		stored->stale |= !changes_apply(&backlog->changes, spectrum) || backlog->damaged;
		store_spectrum(table, definition, snapshot, stored, spectrum);
		if (rows_changed(spectrum) / step != before / step)
			CacheInvalidateRelcache(table);
	}
	return spectrum_drift(spectrum) < DRIFT_LIMIT &&
		   !was_emptied(table, (double) spectrum_rows(spectrum), stored->density);
}

static TimestampTz
end_of_rest(const Stored *stored)
{
	TimestampTz built = Min(stored->built, GetCurrentTimestamp());
	int64 duration = (int64) stored->build_ms * 1000;

	return Max(built + Max(duration * QUIET_REST_RATIO, LEAST_REST_US),
			   Min(built + duration * BUSY_REST_RATIO, stored->folded + QUIET_US));
}

/* The deltas of a statistic that is unbuilt or damaged are just deleted. */
Fold
fold_statistic(Relation table, const Definition *definition, bool even_if_small)
{
	Snapshot snapshot = store_snapshot();
	Stored stored;
	bool sound = store_fetch(definition->id, snapshot, false, &stored);
	Fold fold = {0};

	if (!sound || even_if_small || is_due(table, definition, snapshot, &stored))
	{
		Backlog backlog = store_read_backlog(definition, snapshot, FOLD_READING);
		TimestampTz version = stored.folded;

		sound = store_fetch(definition->id, snapshot, true, &stored) &&
				apply_backlog(table, definition, snapshot, &stored, &backlog);
		fold.done = backlog.ndeltas > 0 &&
					(stored.folded != version || backlog.changes.lost_until <= LOST_ALREADY);
		fold.losing_until = backlog.changes.lost_until;
		fold.freed_bytes = backlog.bytes;
	}
	UnregisterSnapshot(snapshot);
	fold.needs_rebuild = !sound || (stored.stale && table_is_tracked(table));
	fold.rebuild_from = end_of_rest(&stored);
	return fold;
}

/* For TRUNCATE, whose lock keeps all others out.  The basis stays, for the rows that follow. */
void
empty_statistic(Relation table, const Definition *definition)
{
	Snapshot snapshot = store_snapshot();
	const char *problem;
	Spectrum *spectrum;
	Stored stored;

	store_drop_backlog(definition, snapshot, DT_NOEND);
	store_fetch(definition->id, snapshot, true, &stored);
	if ((spectrum = stored_spectrum(definition, stored.bytes, true, &problem)) != NULL)
	{
		spectrum_clear(spectrum);
		stored.stale = !table_is_tracked(table);
		store_spectrum(table, definition, snapshot, &stored, spectrum);
	}
	UnregisterSnapshot(snapshot);
	journal_cover(definition);

	/* A trigger that fired before this one has put rows in again. */
	if (RelationGetNumberOfBlocks(table) > 0)
		journal_lose(definition);
	CacheInvalidateRelcache(table);
	CommandCounterIncrement();
}
