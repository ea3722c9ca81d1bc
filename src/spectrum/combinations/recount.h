/*
 * recount.h
 *		Counting rows into the lists of combinations: for writes, and for a full scan.
 */
#ifndef DCTSEL_RECOUNT_H
#define DCTSEL_RECOUNT_H

#include "spectrum/combinations/combinations.h"

typedef struct Recount Recount;

extern Recount *recount_new(Combinations *combinations, const Axis *axes, bool whole_table);
extern void recount_add(Recount *recount, const Key *keys, int64_t weight);
extern void recount_finish(Recount *recount, uint64_t seed);

#endif
