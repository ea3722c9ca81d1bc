/*
 * store.h
 *		What the rest of dctsel asks of the store: to read a statistic, and to write to it.
 *
 * README.md in this folder explains the store and its terms.
 */
#ifndef DCTSEL_STORE_H
#define DCTSEL_STORE_H

#include "store/entries.h"
#include "store/stored.h"

#include "catalog/definition.h"

typedef struct ReadOptions
{
	const Stored *own;	  /* what this transaction has built, to use in place of the stored one */
	uint32 known_version; /* the spectrum's bytes are not read if this is still the version */
	bool skip_spectrum;
	bool skip_changes; /* only the unfinished entries are wanted */
	bool skip_queue;   /* not even those */
	bool in_a_hurry;   /* give up on a locked store, and take a sample of a long queue */
} ReadOptions;

/* A statistic's spectrum, and exactly the committed changes that it lacks. */
typedef struct Reading
{
	bool postponed; /* nothing was read, because the reader was in a hurry */
	bool found;
	uint32 version;
	Stored stored; /* its coverage is that of a spectrum to which the backlog was added */
	Backlog backlog;
	bool missed_writes;
	bool awaits_old_library; /* connections with that of version 1.0 may still be losing writes */
	uint32 commits;			 /* for store_commits_since() */
	bool is_quiet;			 /* nothing was queued for a moment */
	int64 queued_rows;		 /* about how many the queue has that the spectrum lacks */
	bool is_crowded;		 /* they take half of the queue's room */
	uint32 spectrum_size;
	TimestampTz failed;
} Reading;

/* store_read.c */
extern Reading store_read(const Definition *definition, Snapshot snapshot, ReadOptions options);
extern Reading store_read_now(const Definition *definition, ReadOptions options);
extern uint32 store_commits_since(StatisticId id, bool logged, uint32 commits);
extern Spectrum *stored_spectrum(const Definition *definition, Bytes bytes, bool whole,
								 const char **problem);

/* store_write.c */
extern bool store_add_changes(StatisticId id, bool logged, const Changes *changes);
extern bool store_note_loss(StatisticId id, bool logged);
extern void store_note_failure(StatisticId id, bool logged);
extern bool store_prepare_build(const Definition *definition, bool logged, uint64 *losses);
extern void store_put(StatisticId id, bool logged, const Stored *stored);
extern void store_import(StatisticId id, bool logged, const Stored *stored, bool is_stale);
extern void store_tidy(Oid relid, bool logged, List *definitions);
extern List *store_tables(void);

/* fold_lock.c */
extern bool fold_lock(Oid relid, bool wait);
extern bool fold_lock_has_waiters(Oid relid);

#endif
