/*
 * journal.h
 *		The current transaction's own changes and builds, held in memory until it commits.
 */
#ifndef DCTSEL_JOURNAL_H
#define DCTSEL_JOURNAL_H

#include "store/batch.h"

extern void journal_init(void);
extern void journal_add(const Definition *definition, const Key *keys, int weight);
extern void journal_lose(const Definition *definition);
extern void journal_cover(const Definition *definition, const Stored *built);
extern const Batch *journal_all(void);
extern const Batch *journal_latest(StatisticId id);
extern Batch *journal_take(void);

#endif
