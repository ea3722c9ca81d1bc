/*
 * loaded.c
 *		Keeping a backend's copy of a spectrum current, by looking at the store now and then.
 *
 * Writers send no invalidations, which would throw away every cached plan on each commit.
 */
#include "store/cache.h"

#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "server/guard.h"
#include "server/host.h"
#include "spectrum/estimate.h"

#define POLL_INTERVAL_US 750000
#define LONGEST_INTERVAL_US USECS_PER_SEC
#define POLL_COST_RATIO 100 /* slow looks are made rarer, to keep them this far below the time */
#define POLL_READING ((Reading){.rows = 50000, .points = 200000})
#define PENDING_POINTS 8192

typedef struct Poll
{
	MemoryContext table_context;
	const Definition *definition;
	Loaded *loaded;
	const char *problem;
} Poll;

static void
release(void *argument)
{
	Held *held = argument;

	if (--held->holders == 0)
		MemoryContextDelete(held->context);
}

static void
unload(Loaded *loaded)
{
	if (loaded->held)
		release(loaded->held);
	loaded->held = NULL;
	loaded->version = 0;
}

/* Classic changes go into the sums, so that an estimate is the same before and after their fold. */
static void
load_spectrum(Poll *poll, Snapshot snapshot, const Changes *pending)
{
	Loaded *loaded = poll->loaded;
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel spectrum", 0, 4096, 32768);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Held *held = palloc(sizeof(Held));
	const char *problem;
	Stored stored;

	unload(loaded);
	store_fetch(poll->definition->id, snapshot, true, &stored);
	*held = (Held){context,
				   stored_spectrum(poll->definition, stored.bytes, pending != NULL, &problem), 1};
	if (held->spectrum)
	{
		if (pending)
			changes_apply(pending, held->spectrum);
		spectrum_prepare(held->spectrum);
		MemoryContextSetParent(context, poll->table_context);
		loaded->held = held;
	}
	else
		poll->problem = problem;
	loaded->version = stored.folded;
	loaded->has_pending_sums = pending != NULL;
	MemoryContextSwitchTo(caller);
}

static void
take_backlog(Poll *poll, Snapshot snapshot, const Stored *stored)
{
	Loaded *loaded = poll->loaded;
	Backlog backlog = store_read_backlog(poll->definition, snapshot, POLL_READING);
	Points *points = &backlog.changes.points;
	bool into_sums = poll->definition->options.method == METHOD_CLASSIC && backlog.ndeltas > 0;
	MemoryContext caller;

	if (backlog.damaged)
	{
		poll->problem = "A pending change is damaged.";
		return;
	}
	if (!loaded->held || stored->folded != loaded->version || into_sums || loaded->has_pending_sums)
		load_spectrum(poll, snapshot, into_sums ? &backlog.changes : NULL);
	loaded->stale = stored->stale || backlog.cut_short || backlog.changes.lost_until != 0;

	loaded->density = stored->density;
	loaded->effort = backlog.ndeltas + points->n + (into_sums ? PENDING_POINTS : 0);

	points->n = into_sums ? 0 : points->n;
	points_cancel(points);
	points_thin(points, PENDING_POINTS);
	loaded->pending.n = 0;
	MemoryContextReset(loaded->pending_context);
	caller = MemoryContextSwitchTo(loaded->pending_context);
	loaded->pending = points_new(points->ncolumns);
	points_append(&loaded->pending, points, 1);
	MemoryContextSwitchTo(caller);
	if (loaded->held)
		loaded->rows = (double) (spectrum_rows(loaded->held->spectrum) + points_total(points));
}

static void
poll_store(void *argument)
{
	Poll *poll = argument;
	Snapshot snapshot;
	Stored stored;

	if (!store_try_lock())
		return;
	snapshot = store_snapshot();
	if (store_fetch(poll->definition->id, snapshot, false, &stored))
		take_backlog(poll, snapshot, &stored);
	else
		unload(poll->loaded);
	UnregisterSnapshot(snapshot);
	store_unlock();
}

static void
give_up(Statistic *statistic, const char *problem)
{
	unload(&statistic->loaded);
	if (!statistic->loaded.warned)
		ereport(WARNING, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("dctsel statistic on \"%s\" is damaged and is not used",
					   get_rel_name(statistic->definition.id.relid)),
				errdetail("%s", problem), errhint("ANALYZE rebuilds it."));
	statistic->loaded.warned = true;
}

static void
refresh(CachedTable *table, Statistic *statistic, TimestampTz started)
{
	Loaded *loaded = &statistic->loaded;
	Poll poll = {table->context, &statistic->definition, loaded, NULL};
	MemoryContext scratch;
	MemoryContext caller;
	ErrorData *error;
	TimestampTz now;

	if (loaded->pending_context == NULL)
	{
		if (!cache_make_room(NULL))
			return;
		loaded->pending_context =
			AllocSetContextCreate(table->context, "dctsel pending", ALLOCSET_SMALL_SIZES);
	}
	scratch = AllocSetContextCreate(CurrentMemoryContext, "dctsel poll", ALLOCSET_DEFAULT_SIZES);
	caller = MemoryContextSwitchTo(scratch);
	error = run_guarded(poll_store, &poll);
	if (error || poll.problem)
		give_up(statistic, error ? error->message : poll.problem);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);

	now = GetCurrentTimestamp();
	loaded->expires =
		now + CLAMP((now - started) * POLL_COST_RATIO, POLL_INTERVAL_US, LONGEST_INTERVAL_US);
	cache_make_room(table);
}

/*
 * Looks at the store if it is time to, and returns the spectrum, or NULL if there is none to use.
 * It lasts as long as the current memory context, in which the table must be pinned.
 */
const Spectrum *
loaded_hold(CachedTable *table, Statistic *statistic)
{
	Loaded *loaded = &statistic->loaded;
	TimestampTz now = GetCurrentTimestamp();

	/* The second test is for a clock that was set back. */
	if (now >= loaded->expires || loaded->expires - now > USECS_PER_MINUTE)
		refresh(table, statistic, now);
	if (loaded->held == NULL)
		return NULL;
	when_context_ends(release, loaded->held);
	loaded->held->holders++;
	return loaded->held->spectrum;
}
