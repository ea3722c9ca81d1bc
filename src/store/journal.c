/*
 * journal.c
 *		The current transaction's own changes and builds, held in memory until it commits.
 *
 * Batches form a stack, with the innermost subtransaction's on top.  Its abort drops them, and its
 * commit hands them to its parent.  Memory is bounded by thinning.
 */
#include "store/journal.h"

#include "access/xact.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#define JOURNAL_BYTES ((size_t) 6 * 1024 * 1024) /* of points; arrays have up to twice the room */

typedef struct Latest
{
	StatisticId id;
	Batch *batch;
} Latest;

static MemoryContext context = NULL; /* NULL while the transaction has written nothing */
static HTAB *by_statistic = NULL;
static Batch *top = NULL;
static size_t held_bytes = 0;

static Latest *
find_latest(StatisticId id)
{
	bool found;
	Latest *entry = hash_search(by_statistic, &id, HASH_ENTER, &found);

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

	by_statistic =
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
	entry = by_statistic ? hash_search(by_statistic, &id, HASH_FIND, NULL) : NULL;
	return entry ? entry->batch : NULL;
}

/* The copy's expressions are not valid, as summing needs none. */
static const Definition *
copy_if_classic(const Definition *definition)
{
	if (definition->options.method != METHOD_CLASSIC)
		return NULL;
	return memcpy(MemoryContextAlloc(context, sizeof(Definition)), definition, sizeof(Definition));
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
	if (top && by_statistic == NULL && earlier == NULL)
		start_indexing();

	caller = MemoryContextSwitchTo(context);
	batch = palloc(sizeof(Batch));
	*batch = (Batch){.id = definition->id,
					 .level = level,
					 .to_sum = earlier ? earlier->to_sum : copy_if_classic(definition),
					 .changes = changes_new(definition->ncolumns),
					 .earlier = earlier,
					 .below = top};
	MemoryContextSwitchTo(caller);
	if (by_statistic)
		find_latest(batch->id)->batch = batch;
	return top = batch;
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
			batch_shrink(batch);
	held_bytes = JOURNAL_BYTES / 2;
}

void
journal_add(const Definition *definition, const Key *keys, int weight)
{
	Batch *batch = current_batch(definition);

	points_add(&batch->changes.points, keys, weight);
	batch->net += weight;
	batch->gross += abs(weight);
	if (batch->changes.points.n >= BATCH_POINTS)
		batch_shrink(batch);
	else if (batch->earlier && batch->earlier->changes.points.n >= BATCH_POINTS)
		batch_shrink(batch->earlier);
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

/* In one piece of memory. */
static Stored *
copy_stored(const Stored *stored)
{
	Bytes carried = stored->coverage.carried;
	Stored *copy = MemoryContextAlloc(context, sizeof(Stored) + stored->bytes.size + carried.size);

	*copy = *stored;
	copy->bytes.data = memcpy(copy + 1, stored->bytes.data, stored->bytes.size);
	if (carried.size > 0)
		copy->coverage.carried.data =
			memcpy(copy->bytes.data + stored->bytes.size, carried.data, carried.size);
	return copy;
}

/*
 * Notes that the transaction's changes so far are in a spectrum, which is to be stored at commit.
 * Without one, they are just dropped.  Either is undone if this subtransaction aborts.
 */
void
journal_cover(const Definition *definition, const Stored *built)
{
	Batch *batch = current_batch(definition);

	batch_cover(batch, built ? copy_stored(built) : NULL, copy_if_classic(definition));
}

/* The batches of all statistics, linked by "below". */
const Batch *
journal_all(void)
{
	return top;
}

static void
forget_all(void)
{
	context = NULL;
	by_statistic = NULL;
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
			batch_merge(earlier, batch);
		if (by_statistic)
			find_latest(batch->id)->batch = earlier;
		*link = batch->below;
		batch_free(batch);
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
