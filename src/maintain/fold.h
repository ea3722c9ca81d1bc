/*
 * fold.h
 *		Folding pending changes into a stored spectrum, and telling when that is no longer enough.
 *
 * Callers hold the table's fold lock, or have the table to themselves.  The new spectrum goes into
 * the journal, and is stored at commit.
 */
#ifndef DCTSEL_FOLD_H
#define DCTSEL_FOLD_H

#include "store/store.h"

typedef struct Fold
{
	bool needs_rebuild;
	TimestampTz rebuild_from; /* sooner would spend too much of the time on rebuilding */
	bool failed_recently;
	bool more_to_come; /* a transaction with many changes has yet to commit */
} Fold;

extern Fold fold_statistic(Relation table, const Definition *definition, bool even_if_small);
extern const Stored *fold_everything(Relation table, const Definition *definition);
extern void empty_statistic(Relation table, const Definition *definition);

#endif
