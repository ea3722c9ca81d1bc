/*
 * batch.c
 *		Shrinking, merging and adding up the batches of a journal.
 */
#include "store/batch.h"

#include "utils/memutils.h"

#include "server/guard.h"
#include "spectrum/absorb.h"

/* Gives a batch an empty spectrum on the stored one's basis, if that is classic. */
static void
load_basis(void *argument)
{
	Batch *batch = argument;
	Reading reading = store_read_now(
		batch->to_sum,
		(ReadOptions){.own = batches_built(batch), .skip_changes = true, .in_a_hurry = true});
	const char *problem;
	Spectrum *spectrum = stored_spectrum(batch->to_sum, reading.stored.bytes, true, &problem);

	if (reading.found && spectrum && spectrum->method == METHOD_CLASSIC)
	{
		spectrum_clear(spectrum);
		batch->changes.sums = spectrum;
	}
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
	MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(batch));

	if (changes->sums == NULL)
		run_guarded(load_basis, batch);
	if (changes->sums == NULL)
		batch->to_sum = NULL;
	else
	{
		changes->lost_until = Max(lost_until, LOST_ALREADY);
		spectrum_absorb(changes->sums, &changes->points);
		points_free(&changes->points);
		changes->points = points_new(changes->points.ncolumns);
		changes->lost_until = lost_until;
	}
	MemoryContextSwitchTo(caller);
}

/* Sums or thins the points, to half as many at most. */
void
batch_shrink(Batch *batch)
{
	Points *points = &batch->changes.points;

	batch_set_digest(batch, NULL);

	/* Inserted rows that had too few repeats to be spared thinning are not searched for more. */
	if (points->blurred == 0 || batch->net != batch->gross)
		points_cancel(points);
	if (batch->to_sum)
		sum_points(batch);
	points_thin(points, Max(Min(points->n, BATCH_POINTS) / 2, FEWEST_POINTS));
}

/* Forgets a batch's changes, and any spectrum that it had built before. */
void
batch_cover(Batch *batch, Stored *built, const Definition *to_sum)
{
	batch_set_digest(batch, NULL);
	if (batch->built)
		pfree(batch->built);
	batch->changes.points.n = 0;
	batch->changes.points.blurred = 0;
	batch->changes.sums = NULL;
	batch->changes.lost_until = 0;
	batch->net = batch->gross = 0;
	batch->covers = true;
	batch->built = built;
	batch->to_sum = to_sum;
}

/* Moves what a subtransaction has done into its parent's batch. */
void
batch_merge(Batch *into, Batch *inner)
{
	if (inner->covers)
	{
		Changes emptied;

		batch_cover(into, inner->built, inner->to_sum);
		inner->built = NULL;
		emptied = into->changes;
		into->changes = inner->changes;
		inner->changes = emptied;
	}
	else
	{
		if (inner->changes.sums)
			batch_set_digest(into, NULL);
		changes_merge(&into->changes, &inner->changes);
	}
	into->net += inner->net;
	into->gross += inner->gross;
}

void
batch_free(Batch *batch)
{
	batch_set_digest(batch, NULL);
	if (batch->built)
		pfree(batch->built);
	points_free(&batch->changes.points);
	pfree(batch);
}

/* The spectrum that the transaction has built, or NULL. */
const Stored *
batches_built(const Batch *latest)
{
	while (latest && !latest->covers)
		latest = latest->earlier;
	return latest ? latest->built : NULL;
}

int64
batches_gross(const Batch *latest)
{
	int64 rows = 0;

	for (const Batch *batch = latest; batch; batch = batch_before(batch))
		rows += batch->gross;
	return rows;
}

/* Adds the changes to a spectrum.  Returns false if some were lost. */
bool
batches_apply(const Batch *latest, Spectrum *spectrum)
{
	bool whole = true;

	for (const Batch *batch = latest; batch; batch = batch_before(batch))
		whole &= changes_apply(&batch->changes, spectrum);
	return whole;
}

/* Drops a batch's digest, and returns a context that lasts as long as its next. */
MemoryContext
batch_digest_context(const Batch *batch)
{
	batch_set_digest(batch, NULL);
	return ((Batch *) batch)->digest_context =
			   AllocSetContextCreate(GetMemoryChunkContext((Batch *) batch), "dctsel digest holder",
									 ALLOCSET_SMALL_SIZES);
}

void
batch_set_digest(const Batch *batch, const struct Digest *digest)
{
	Batch *own = (Batch *) batch;

	own->digest = digest;
	if (digest == NULL && own->digest_context)
	{
		MemoryContextDelete(own->digest_context);
		own->digest_context = NULL;
	}
}
