/*
 * journal.h
 *		The current transaction's own changes, held in memory until it commits.
 */
#ifndef DCTSEL_JOURNAL_H
#define DCTSEL_JOURNAL_H

#include "store/store.h"

/* The changes of one statistic in one subtransaction. */
typedef struct Batch
{
	StatisticId id;
	int level;	 /* of transaction nesting */
	bool covers; /* the earlier batches are in the stored spectrum already, or moot */
	bool exact;	 /* rows must be summed, not thinned, when they are many */
	Changes changes;
	int64 net;			   /* changes_net(), kept up for the planner */
	struct Batch *earlier; /* of the same statistic, in an enclosing subtransaction */
	struct Batch *below;   /* of any statistic */
} Batch;

extern void journal_init(void);
extern void journal_add(const Definition *definition, const Key *keys, int weight);
extern void journal_lose(const Definition *definition);
extern void journal_cover(const Definition *definition);
extern const Batch *journal_latest(StatisticId id);
extern bool journal_apply(StatisticId id, Spectrum *spectrum);
extern Batch *journal_take(void);

/* Walks from journal_latest() over the batches that still count. */
static inline const Batch *
journal_earlier(const Batch *batch)
{
	return batch->covers ? NULL : batch->earlier;
}

#endif
