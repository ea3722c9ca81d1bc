/*
 * fold.h
 *		Folding deltas into a stored spectrum, and telling when that is no longer enough.
 *
 * Callers have a lock on the table and its fold lock.
 */
#ifndef DCTSEL_FOLD_H
#define DCTSEL_FOLD_H

#include "store/store.h"

typedef struct Fold
{
	bool done;
	size_t freed_bytes; /* of deltas */
	bool needs_rebuild;
	TimestampTz rebuild_from; /* sooner would spend too much of the time on rebuilding */
	TimestampTz losing_until; /* and sooner than this would be in vain */
} Fold;

extern Fold fold_statistic(Relation table, const Definition *definition, bool even_if_small);
extern void empty_statistic(Relation table, const Definition *definition);

#endif
