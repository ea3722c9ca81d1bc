/*
 * batch.h
 *		A batch: the part of a transaction's journal for one statistic and one subtransaction.
 */
#ifndef DCTSEL_BATCH_H
#define DCTSEL_BATCH_H

#include "store/store.h"

/* A batch is shrunk when it has this many points, but never to fewer than the second. */
#define BATCH_POINTS 32768
#define FEWEST_POINTS 16

typedef struct Batch
{
	StatisticId id;
	int level;	   /* of transaction nesting */
	bool covers;   /* the earlier batches are in "built", or no longer matter */
	Stored *built; /* a spectrum to store, which the changes come after; or NULL */

	/* Set if many rows must be summed rather than thinned, as for a classic statistic. */
	const Definition *to_sum;
	Changes changes;
	int64 net;					 /* rows inserted less rows deleted */
	int64 gross;				 /* rows inserted plus rows deleted */
	const struct Digest *digest; /* see digest.c */
	MemoryContext digest_context;
	struct Batch *earlier; /* of the same statistic, in an enclosing subtransaction */
	struct Batch *below;   /* of any statistic */
} Batch;

extern void batch_shrink(Batch *batch);
extern void batch_cover(Batch *batch, Stored *built, const Definition *to_sum);
extern void batch_merge(Batch *into, Batch *inner);
extern void batch_free(Batch *batch);
extern MemoryContext batch_digest_context(const Batch *batch);
extern void batch_set_digest(const Batch *batch, const struct Digest *digest);

/* These take in a batch, or NULL, and the earlier ones that still count. */
extern const Stored *batches_built(const Batch *latest);
extern int64 batches_gross(const Batch *latest);
extern bool batches_apply(const Batch *latest, Spectrum *spectrum);

/* The next earlier batch that still counts, or NULL. */
static inline const Batch *
batch_before(const Batch *batch)
{
	return batch->covers ? NULL : batch->earlier;
}

#endif
