/*
 * journal.h
 *		The current transaction's own changes and builds, held in memory until it commits.
 */
#ifndef DCTSEL_JOURNAL_H
#define DCTSEL_JOURNAL_H

#include "store/store.h"

/* The changes of one statistic in one subtransaction. */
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

extern void journal_init(void);
extern void journal_add(const Definition *definition, const Key *keys, int weight);
extern void journal_lose(const Definition *definition);
extern void journal_cover(const Definition *definition, const Stored *built);
extern const Batch *journal_all(void);
extern Batch *journal_take(void);

/* The last three take in a batch, or NULL, and those before it. */
extern const Batch *journal_latest(StatisticId id);
extern const Stored *journal_built(const Batch *latest);
extern int64 journal_gross(const Batch *latest);
extern bool journal_apply(const Batch *latest, Spectrum *spectrum);

extern MemoryContext journal_digest_context(const Batch *batch);
extern void journal_set_digest(const Batch *batch, const struct Digest *digest);

/* Walks from journal_latest() over the batches that still count. */
static inline const Batch *
journal_earlier(const Batch *batch)
{
	return batch->covers ? NULL : batch->earlier;
}

#endif
