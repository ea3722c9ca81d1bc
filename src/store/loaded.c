/*
 * loaded.c
 *		Keeping a backend's copy of a spectrum current, by looking at the store now and then.
 *
 * Writers send no invalidations, which would throw away every cached plan on each commit.
 */
#include "store/loaded.h"

#include "access/relation.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "server/guard.h"
#include "server/host.h"
#include "spectrum/estimate.h"
#include "store/file.h"
#include "store/health.h"
#include "store/requests.h"

#define LOOK_INTERVAL_US 750000

/* A table that gets a stream of commits has many to read at each look, so looks are rarer. */
#define BUSY_COMMITS 1000
#define BUSY_LOOK_INTERVAL_US (3 * USECS_PER_SEC)

/* To load a transaction's own writes again may take long, so it waits this many times as long. */
#define OWN_LOOK_PATIENCE 50
#define LONGEST_LOOK_INTERVAL_US (10 * USECS_PER_SEC)

typedef struct Look
{
	Loaded *loaded;
	MemoryContext parent;
	const Definition *definition;
	const Batch *own; /* the newest of the transaction's batches to include, or NULL */
	Reading reading;
	const char *problem;
	bool is_busy;
} Look;

/* Takes over a context, which is deleted when its last holder lets go.  The caller is the first. */
Held *
held_new(MemoryContext context)
{
	Held *held = MemoryContextAlloc(context, sizeof(Held));

	*held = (Held){context, 1};
	return held;
}

void
held_release(void *held)
{
	if (--((Held *) held)->holders == 0)
		MemoryContextDelete(((Held *) held)->context);
}

/* Until the current memory context is reset. */
void
held_keep(Held *held)
{
	when_context_ends(held_release, held);
	held->holders++;
}

static void
unload(Loaded *loaded)
{
	if (loaded->held)
		held_release(loaded->held);
	loaded->held = NULL;
	loaded->spectrum = NULL;
	loaded->version = 0;
}

/* Frees the spectrum, until it is next needed. */
void
loaded_drop(Loaded *loaded)
{
	unload(loaded);
	loaded->expires = 0;
}

static void
add_to_sums(Look *look, Spectrum *spectrum)
{
	look->loaded->stale |= !changes_apply(&look->reading.backlog.changes, spectrum);
	look->loaded->stale |= !batches_apply(look->own, spectrum);
	points_thin(&spectrum->loose, MOST_PENDING_POINTS);
}

static void
load_spectrum(Look *look, bool with_changes)
{
	Loaded *loaded = look->loaded;
	Bytes bytes = look->reading.stored.bytes;

	/* With small blocks, arrays are allocated at their exact size. */
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel spectrum", 0, 1024, 4096);
	MemoryContext caller = MemoryContextSwitchTo(context);
	const char *problem;
	Spectrum *spectrum;

	/* A spectrum that is only opened points into its bytes. */
	if (!with_changes && bytes.size > 0)
		bytes.data = memcpy(palloc(bytes.size), bytes.data, bytes.size);
	unload(loaded);
	if ((spectrum = stored_spectrum(look->definition, bytes, with_changes, &problem)) != NULL)
	{
		if (with_changes)
			add_to_sums(look, spectrum);
		spectrum_prepare(spectrum);
		loaded->held = held_new(context);
		MemoryContextSetParent(context, look->parent);
		loaded->spectrum = spectrum;
		loaded->version = with_changes ? 0 : look->reading.version;
	}
	else
		look->problem = problem;
	MemoryContextSwitchTo(caller);
}

/*
 * A few changes are kept as points.  More are thinned to a sample, as long as they are a small
 * share of the rows; beyond that they go into the sums, as in a fold.  A classic spectrum's always
 * do, so that an estimate is the same before and after their fold.
 */
static bool
changes_go_into_sums(const Look *look)
{
	int64 rows = changes_gross(&look->reading.backlog.changes) + batches_gross(look->own);

	if (look->definition->options.method == METHOD_CLASSIC)
		return rows > 0;
	return rows > MOST_PENDING_POINTS &&
		   (double) rows > NOTABLE_SHARE * (double) look->reading.stored.summary.rows;
}

static void
keep_points(Look *look, bool are_in_sums)
{
	Loaded *loaded = look->loaded;
	Changes *changes = &look->reading.backlog.changes;
	MemoryContext caller;

	loaded->effort =
		look->reading.backlog.npieces + changes->points.n + (are_in_sums ? MOST_PENDING_POINTS : 0);
	if (are_in_sums)
		changes->points.n = 0;
	else
	{
		/* Sums are left from a classic statistic on the same columns, and do not fit this one. */
		loaded->stale |= changes->sums != NULL;
		for (const Batch *batch = look->own; batch; batch = batch_before(batch))
		{
			points_append(&changes->points, &batch->changes.points, 1);
			loaded->stale |= batch->changes.lost_until != 0 || batch->changes.sums != NULL;
		}
	}
	points_cancel(&changes->points);
	points_thin(&changes->points, MOST_PENDING_POINTS);

	loaded->pending = (Points){.ncolumns = changes->points.ncolumns};
	if (loaded->pending_context)
		MemoryContextDelete(loaded->pending_context);
	loaded->pending_context = NULL;
	if (changes->points.n == 0)
		return;
	loaded->pending_context =
		AllocSetContextCreate(look->parent, "dctsel pending", ALLOCSET_SMALL_SIZES);
	caller = MemoryContextSwitchTo(loaded->pending_context);
	loaded->pending = points_new(changes->points.ncolumns);
	points_append(&loaded->pending, &changes->points, 1);
	MemoryContextSwitchTo(caller);
}

static void
read_store(Look *look, uint32 known_version)
{
	look->reading = store_read_now(look->definition, (ReadOptions){.own = batches_built(look->own),
																   .known_version = known_version,
																   .in_a_hurry = true});
}

static void
take_reading(Look *look, Relation table)
{
	Loaded *loaded = look->loaded;
	const Reading *reading = &look->reading;
	const Summary *summary = &reading->stored.summary;
	bool into_sums = changes_go_into_sums(look);

	loaded->stale =
		reading->missed_writes || count_is_contradicted(table, look->definition, reading);
	loaded->density = summary->density;
	look->is_busy =
		look->own == NULL && !reading->is_quiet && reading->backlog.npieces >= BUSY_COMMITS;
	if (into_sums || loaded->version == 0 || reading->version != loaded->version)
		load_spectrum(look, into_sums);
	keep_points(look, into_sums);
	if (loaded->spectrum)
		loaded->rows = (double) (spectrum_rows(loaded->spectrum) + points_total(&loaded->pending));
}

static void
look_at_store(void *argument)
{
	Look *look = argument;
	Relation table;

	read_store(look, look->loaded->version);
	if (look->reading.found && look->reading.stored.bytes.data == NULL &&
		changes_go_into_sums(look))
		read_store(look, 0);
	if (look->reading.postponed)
		return;

	look->loaded->commits = look->reading.commits;
	table = relation_open(look->definition->id.relid, NoLock);
	if (look->own == NULL)
		request_upkeep_if_needed(table, look->definition, &look->reading);
	if (!look->reading.found)
		unload(look->loaded);
	else if (look->reading.backlog.damaged)
		look->problem = "Its pages in the store are damaged.";
	else
		take_reading(look, table);
	if (look->problem && !failed_recently(&look->reading))
		request_upkeep(RelationGetRelid(table));
	relation_close(table, NoLock);
}

static void
warn_of_damage(Loaded *loaded, const Definition *definition, const char *problem)
{
	if (!loaded->warned)
		ereport(WARNING, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("dctsel statistic on \"%s\" is damaged and is not used",
					   get_rel_name(definition->id.relid)),
				errdetail("%s", problem), errhint("ANALYZE rebuilds it."));
	loaded->warned = true;
}

/* The second test is for a clock that was set back. */
bool
loaded_has_expired(const Loaded *loaded)
{
	TimestampTz now = GetCurrentTimestamp();

	return now >= loaded->expires || loaded->expires - now > USECS_PER_MINUTE;
}

static int64
time_to_next_look(const Look *look, int64 duration)
{
	if (look->own)
		return CLAMP(OWN_LOOK_PATIENCE * duration, LOOK_INTERVAL_US, LONGEST_LOOK_INTERVAL_US);
	return look->is_busy ? BUSY_LOOK_INTERVAL_US : LOOK_INTERVAL_US;
}

/*
 * Reads a statistic of a locked table, into contexts under "parent".  If "own" is given, that batch
 * of the journal and those before it are included.  An error only leaves it without a spectrum.
 */
void
loaded_refresh(Loaded *loaded, MemoryContext parent, const Definition *definition, const Batch *own)
{
	Look look = {.loaded = loaded, .parent = parent, .definition = definition, .own = own};
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel look", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	TimestampTz start = GetCurrentTimestamp();
	ErrorData *error = run_guarded_read_only(look_at_store, &look);
	TimestampTz end = GetCurrentTimestamp();

	if (error || look.problem)
		unload(loaded);
	if (error)
		warn_of_store(error);
	else if (look.problem)
		warn_of_damage(loaded, definition, look.problem);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
	loaded->expires = end + time_to_next_look(&look, end - start);
}
