/*
 * journal.c
 *		The current transaction's own changes, held in memory until it commits.
 *
 * Batches form a stack, with the innermost subtransaction's on top.  Its abort drops them, and its
 * commit hands them to its parent.  Memory is bounded by thinning.
 */
#include "store/journal.h"

#include "access/xact.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "spectrum/absorb.h"

#define BATCH_POINTS 32768
#define JOURNAL_BYTES ((size_t) 6 * 1024 * 1024) /* of points; arrays have up to twice the room */
#define FEWEST_POINTS 16

typedef struct Latest
{
	StatisticId id;
	Batch *batch;
} Latest;

static MemoryContext context = NULL; /* NULL while the transaction has written nothing */
static HTAB *latest = NULL;
static Batch *top = NULL;
static size_t held_bytes = 0;

static Latest *
find_latest(StatisticId id)
{
	bool found;
	Latest *entry = hash_search(latest, &id, HASH_ENTER, &found);

	if (!found)
		entry->batch = NULL;
	return entry;
}

/* Most transactions write to one table, and never need the hash table. */
static void
start_indexing(void)
{
	HASHCTL control = {
		.keysize = sizeof(StatisticId), .entrysize = sizeof(Latest), .hcxt = context};

	latest =
		hash_create("dctsel journal index", 16, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	if (top)
		find_latest(top->id)->batch = top;
}

const Batch *
journal_latest(StatisticId id)
{
	const Latest *entry;

	if (top && same_statistic(top->id, id))
		return top;
	entry = latest ? hash_search(latest, &id, HASH_FIND, NULL) : NULL;
	return entry ? entry->batch : NULL;
}

static Batch *
current_batch(const Definition *definition)
{
	Batch *earlier = (Batch *) journal_latest(definition->id);
	int level = GetCurrentTransactionNestLevel();
	MemoryContext caller;
	Batch *batch;

	if (earlier && earlier->level == level)
		return earlier;
	if (context == NULL)
		context =
			AllocSetContextCreate(TopTransactionContext, "dctsel journal", ALLOCSET_DEFAULT_SIZES);
	if (top && latest == NULL && earlier == NULL)
		start_indexing();

	caller = MemoryContextSwitchTo(context);
	batch = palloc(sizeof(Batch));
	*batch = (Batch){.id = definition->id,
					 .level = level,
					 .exact = definition->options.method == METHOD_CLASSIC,
					 .changes = changes_new(definition->ncolumns),
					 .earlier = earlier,
					 .below = top};
	MemoryContextSwitchTo(caller);
	if (latest)
		find_latest(batch->id)->batch = batch;
	return top = batch;
}

/* An empty spectrum on the stored one's basis, if that is classic; or NULL. */
static Spectrum *
load_basis(const Batch *batch)
{
	Snapshot snapshot = store_snapshot();
	Spectrum *spectrum = NULL;
	const char *problem;
	Stored stored;

	if (store_fetch(batch->id, snapshot, true, &stored))
		spectrum = spectrum_decode(stored.bytes.data, stored.bytes.size, &problem);
	UnregisterSnapshot(snapshot);
	if (!spectrum || spectrum->method != METHOD_CLASSIC ||
		spectrum->ncolumns != batch->changes.points.ncolumns)
		return NULL;
	spectrum_clear(spectrum);
	return spectrum;
}

/*
 * Sums a batch's points.  An error midway must not leave a row counted twice or not at all in a
 * batch that outlives it, so the batch counts as lost until the work is done.
 */
static void
sum_points(Batch *batch)
{
	Changes *changes = &batch->changes;
	int64 lost_until = changes->lost_until;
	MemoryContext caller = MemoryContextSwitchTo(context);

	if (changes->sums == NULL)
		changes->sums = load_basis(batch);
	batch->exact = changes->sums != NULL;
	if (batch->exact)
	{
		changes->lost_until = Max(lost_until, LOST_ALREADY);
		spectrum_absorb(changes->sums, &changes->points);
		points_free(&changes->points);
		changes->points = points_new(changes->points.ncolumns);
		changes->lost_until = lost_until;
	}
	MemoryContextSwitchTo(caller);
}

static void
shrink(Batch *batch)
{
	Points *points = &batch->changes.points;

	points_cancel(points);
	if (batch->exact)
		sum_points(batch);
	points_thin(points, Max(Min(points->n, BATCH_POINTS) / 2, FEWEST_POINTS));
}

/* Many tables, or many subtransactions, may be too much together though each is small. */
static void
shrink_all(void)
{
	size_t held = 0;

	for (Batch *batch = top; batch; batch = batch->below)
		held += batch->changes.points.n * point_size(batch->changes.points.ncolumns);
	for (Batch *batch = top; batch && held > JOURNAL_BYTES / 2; batch = batch->below)
		if (batch->changes.points.n > FEWEST_POINTS)
			shrink(batch);
	held_bytes = JOURNAL_BYTES / 2;
}

void
journal_add(const Definition *definition, const Key *keys, int weight)
{
	Batch *batch = current_batch(definition);

	points_add(&batch->changes.points, keys, weight);
	batch->net += weight;
	if (batch->changes.points.n >= BATCH_POINTS)
		shrink(batch);
	else if (batch->earlier && batch->earlier->changes.points.n >= BATCH_POINTS)
		shrink(batch->earlier);
	held_bytes += point_size(definition->ncolumns);
	if (held_bytes > JOURNAL_BYTES)
		shrink_all();
}

/* Notes that the statistic has missed a write, so that it is rebuilt. */
void
journal_lose(const Definition *definition)
{
	current_batch(definition)->changes.lost_until = LOST_ALREADY;
}

static void
empty_batch(Batch *batch)
{
	batch->changes.points.n = 0;
	batch->changes.points.blurred = 0;
	batch->changes.sums = NULL;
	batch->changes.lost_until = 0;
	batch->net = 0;
}

/* Notes that all changes so far are accounted for, unless this subtransaction aborts. */
void
journal_cover(const Definition *definition)
{
	if (journal_latest(definition->id))
	{
		Batch *batch = current_batch(definition);

		empty_batch(batch);
		batch->covers = true;
		batch->exact = definition->options.method == METHOD_CLASSIC;
	}
}

/* Adds the transaction's changes to a spectrum.  Returns false if some were lost. */
bool
journal_apply(StatisticId id, Spectrum *spectrum)
{
	bool whole = true;

	for (const Batch *batch = journal_latest(id); batch; batch = journal_earlier(batch))
		whole &= changes_apply(&batch->changes, spectrum);
	return whole;
}

static void
forget_all(void)
{
	context = NULL;
	latest = NULL;
	top = NULL;
	held_bytes = 0;
}

/* At commit: one batch for each statistic, linked by "below".  Leaves the journal empty. */
Batch *
journal_take(void)
{
	Batch *batches = top;

	forget_all();
	return batches;
}

static void
end_level(bool commit)
{
	int level = GetCurrentTransactionNestLevel();

	for (Batch **link = &top, *batch; (batch = *link) != NULL && batch->level >= level;)
	{
		Batch *earlier = batch->earlier;

		if (commit && (earlier == NULL || earlier->level < level - 1))
		{
			batch->level = level - 1;
			link = &batch->below;
			continue;
		}
		if (commit)
		{
			if (batch->covers)
				empty_batch(earlier);
			earlier->covers |= batch->covers;
			changes_merge(&earlier->changes, &batch->changes);
			earlier->net += batch->net;
		}
		if (latest)
			find_latest(batch->id)->batch = earlier;
		*link = batch->below;
		points_free(&batch->changes.points);
		pfree(batch);
	}
}

/* Merging allocates, so it is done while the subtransaction can still fail cleanly. */
static void
on_subtransaction(SubXactEvent event, SubTransactionId own, SubTransactionId parent, void *argument)
{
	if (top && (event == SUBXACT_EVENT_PRE_COMMIT_SUB || event == SUBXACT_EVENT_ABORT_SUB))
		end_level(event == SUBXACT_EVENT_PRE_COMMIT_SUB);
}

static void
on_transaction(XactEvent event, void *argument)
{
	if (event != XACT_EVENT_PRE_COMMIT && event != XACT_EVENT_PRE_PREPARE)
		forget_all();
}

void
journal_init(void)
{
	RegisterXactCallback(on_transaction, NULL);
	RegisterSubXactCallback(on_subtransaction, NULL);
}
