/*
 * digest.c
 *		Keeping plans cheap in a transaction that has written much.
 *
 * A plan looks at each of the transaction's own changes while those are few.  When they are
 * many, or when the transaction has built a spectrum of its own, they are loaded once together with
 * the stored statistic.  That private copy is a digest.  It hangs on the newest batch of the
 * journal that it includes, and so goes if that batch is rolled back.
 */
#include "store/digest.h"

#include "utils/memutils.h"

#include "server/host.h"

#define MOST_RECENT_POINTS 1024

typedef struct Digest
{
	Held *held;
	Oid object;	 /* the definition */
	int npoints; /* how many of its batch's points it includes */
	Loaded loaded;
} Digest;

/* An old digest lacks what others have committed since. */
static void
drop_outdated(const Definition *definition)
{
	for (const Batch *batch = journal_latest(definition->id); batch; batch = batch_before(batch))
		if (batch->digest && (batch->digest->object != definition->object ||
							  loaded_has_expired(&batch->digest->loaded)))
			batch_set_digest(batch, NULL);
}

/*
 * The batch that needs a new digest, or NULL.  It is the newest one that leaves few points after
 * it, since newer ones are likelier to be rolled back.
 */
static const Batch *
batch_to_digest(const Definition *definition)
{
	const Batch *choice = NULL;
	int npoints = 0;

	for (const Batch *batch = journal_latest(definition->id); batch; batch = batch_before(batch))
	{
		const Digest *digest = batch->digest;
		bool must = digest == NULL && (batch->built || batch->changes.sums);

		npoints += batch->changes.points.n - (digest ? digest->npoints : 0);
		if (choice == NULL && (must || npoints > MOST_RECENT_POINTS / 2))
			choice = batch;
		if (must || npoints > MOST_RECENT_POINTS)
			return choice;
		if (digest)
			break;
	}
	return NULL;
}

/* A plan may outlast the transaction's journal, so the digest's own memory is not part of that. */
static void
make_digest(const Definition *definition, const Batch *batch, bool *warned)
{
	MemoryContext caller = MemoryContextSwitchTo(batch_digest_context(batch));
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel digest", ALLOCSET_SMALL_SIZES);
	Digest *digest = MemoryContextAllocZero(context, sizeof(Digest));

	digest->held = held_new(context);
	when_context_ends(held_release, digest->held);
	MemoryContextSetParent(context, TopMemoryContext);
	MemoryContextSwitchTo(caller);

	digest->object = definition->object;
	digest->npoints = batch->changes.points.n;
	digest->loaded.warned = *warned;
	loaded_refresh(&digest->loaded, context, definition, batch);
	*warned = digest->loaded.warned;
	batch_set_digest(batch, digest);
}

static void
add_recent(Changes *recent, const Batch *batch, int first)
{
	Points points = batch->changes.points;

	points.keys = point_keys(&points, first);
	points.weights += first;
	points.n -= first;
	points_append(&recent->points, &points, 1);
	recent->lost_until |= batch->changes.lost_until;
}

/*
 * Returns the transaction's digest of a statistic, or NULL if it needs none, and adds the changes
 * that are not in it to "recent".  Both last as long as the current memory context.
 */
const Loaded *
digest_hold(const Definition *definition, bool *warned, Changes *recent)
{
	const Batch *batch;

	drop_outdated(definition);
	if ((batch = batch_to_digest(definition)) != NULL)
		make_digest(definition, batch, warned);
	for (batch = journal_latest(definition->id); batch; batch = batch_before(batch))
	{
		add_recent(recent, batch, batch->digest ? batch->digest->npoints : 0);
		if (batch->digest)
		{
			held_keep(batch->digest->held);
			return &batch->digest->loaded;
		}
	}
	return NULL;
}
