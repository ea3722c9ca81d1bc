/*
 * stored.h
 *		A spectrum as it goes into the store and comes out of it.
 */
#ifndef DCTSEL_STORED_H
#define DCTSEL_STORED_H

#include "server/compat.h"

#include "datatype/timestamp.h"

#include "spectrum/space/bits.h"

/* What is known of a spectrum without decoding it.  It is stored as it is. */
typedef struct Summary
{
	Oid object;		  /* the definition that it was built for */
	float4 reltuples; /* what pg_class said of the table when the count was last believed */
	int64 rows;
	double density; /* rows for each page, at the build */
	double drift;
	TimestampTz built;
	TimestampTz folded;
	TimestampTz replanned;	  /* when cached plans were last thrown away for it */
	int64 changed_since_plan; /* rows that were folded since then */
	int32 build_ms;
	bool stale;	  /* it has missed writes */
	uint8 unpaid; /* versions that the worker has lately stored for few rows: see health.c */
} Summary;

/* How far a statistic's queue has come.  */
typedef struct Progress
{
	uint64 position; /* the place of a page times BLCKSZ, plus an offset in it */
	uint64 rows;	 /* inserted or deleted, whether or not that was committed; only a hint */
	uint64 losses;
} Progress;

/* Which writes a spectrum has. */
typedef struct Coverage
{
	bool everything; /* writers are locked out until it is stored, so the rest is not needed */
	uint32 slot;	 /* the serial of the slot whose queue is meant */
	Progress until;
	Bytes carried; /* entries before that position whose transactions had not ended */
} Coverage;

typedef struct Stored
{
	Summary summary;
	Coverage coverage;
	Bytes bytes; /* the encoded spectrum */
} Stored;

/* A change of this share of the rows is worth a fold, and worth making cached plans anew. */
#define NOTABLE_SHARE 0.02
#define DUE_ROWS 1000
#define DUE_ROWS_OF_SMALL_TABLE 32

/* Fewer pending rows than this are not worth the worker's attention. */
static inline bool
rows_are_notable(const Summary *summary, int64 pending_rows)
{
	return (double) pending_rows >=
		   CLAMP(NOTABLE_SHARE * (double) summary->rows, DUE_ROWS_OF_SMALL_TABLE, DUE_ROWS);
}

#endif
