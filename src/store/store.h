/*
 * store.h
 *		The two relations that hold spectra and the deltas that wait to be folded into them.
 *
 * Writers only ever insert deltas.  Whoever replaces a spectrum or deletes deltas holds the fold
 * lock of their table, which no writer takes.
 */
#ifndef DCTSEL_STORE_H
#define DCTSEL_STORE_H

#include "server/compat.h"

#include "datatype/timestamp.h"
#include "utils/snapshot.h"

#include "catalog/definition.h"

#include "spectrum/changes.h"

typedef struct Stored
{
	TimestampTz built;
	TimestampTz folded; /* the last change of any kind, so it serves as a version */
	int32 build_ms;
	double density; /* rows for each page, at the build */
	bool stale;		/* it has missed writes */
	Bytes bytes;	/* the spectrum, if it was asked for */
} Stored;

typedef struct Backlog
{
	Changes changes;
	int ndeltas;
	size_t bytes;
	bool damaged;
	bool cut_short; /* there are more than were read */
} Backlog;

/* How much of a backlog to read, and whether to delete what is read. */
typedef struct Reading
{
	int rows; /* dead ones included */
	int points;
	bool consume;
} Reading;

/* As much as memory safely holds. */
#define WHOLE_BACKLOG ((Reading){.rows = INT_MAX, .points = 4000000})

/* A delta of this size still fits a page. */
#define INLINE_DELTA_BYTES (BLCKSZ * 7 / 8)

/* store.c */
extern bool store_try_lock(void);
extern void store_unlock(void);
extern Snapshot store_snapshot(void);
extern bool store_fetch(StatisticId id, Snapshot snapshot, bool with_bytes, Stored *stored);
extern bool store_peek(StatisticId id, Stored *stored);
extern void store_put(StatisticId id, Snapshot snapshot, const Stored *stored);
extern void store_mark_stale(StatisticId id);
extern void store_forget(StatisticId id);
extern ItemPointerData store_add_delta(StatisticId id, Bytes delta);
extern bool store_is_full(BlockNumber pages);
extern Backlog store_read_backlog(const Definition *definition, Snapshot snapshot, Reading reading);
extern void store_drop_backlog(const Definition *definition, Snapshot snapshot, TimestampTz as_of);
extern List *store_list(bool deltas, Oid relid, size_t *bytes);
extern Spectrum *stored_spectrum(const Definition *definition, Bytes bytes, bool whole,
								 const char **problem);

/* fold_lock.c */
extern bool fold_lock(Oid relid, bool wait);
extern bool fold_lock_has_waiters(Oid relid);

#endif
