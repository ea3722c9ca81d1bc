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

typedef enum FoldWhen
{
	FOLD_IF_DUE,	 /* as the worker does, which a rebuild may follow at once */
	FOLD_IF_NOTABLE, /* whatever that costs in WAL */
	FOLD_ANYTHING
} FoldWhen;

typedef struct Fold
{
	bool needs_rebuild;
	TimestampTz rebuild_from; /* sooner would spend too much of the time on rebuilding */
	bool failed_recently;
	bool more_to_come; /* writes go on, or a transaction with many has yet to commit */
	uint8 unpaid;	   /* for the summary of a rebuilt spectrum */
} Fold;

extern Fold fold_statistic(Relation table, const Definition *definition, FoldWhen when);
extern const Stored *fold_everything(Relation table, const Definition *definition);
extern void empty_statistic(Relation table, const Definition *definition);

#endif
