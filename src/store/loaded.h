/*
 * loaded.h
 *		A statistic in a backend's memory, ready to estimate from.
 */
#ifndef DCTSEL_LOADED_H
#define DCTSEL_LOADED_H

#include "store/journal.h"

/* Memory that a plan keeps while it needs it, whatever is read meanwhile. */
typedef struct Held
{
	MemoryContext context;
	int holders;
} Held;

/* A statistic as it was last read. */
typedef struct Loaded
{
	const Spectrum *spectrum; /* NULL if it is unbuilt or damaged */
	Held *held;				  /* the spectrum's memory */
	uint32 version;			  /* 0 if changes were added to the spectrum itself */
	Points pending;			  /* the changes that the spectrum lacks, or a sample of them */
	MemoryContext pending_context;
	TimestampTz expires;
	uint32 commits;				  /* see store_commits_since() */
	TimestampTz early_looks_paid; /* see current.c */
	int effort;					  /* the entries and points that were read */
	double rows;				  /* of the spectrum and the pending changes */
	double density;
	bool stale;
	bool warned;
} Loaded;

/* Every estimate looks at each pending point, so there are never more than this. */
#define MOST_PENDING_POINTS 2048

/* More commits than this at a time are a stream, which it would not pay to keep up with. */
#define FEW_COMMITS 16

extern Held *held_new(MemoryContext context);
extern void held_keep(Held *held);
extern void held_release(void *held);
extern void loaded_drop(Loaded *loaded);
extern bool loaded_has_expired(const Loaded *loaded);
extern void loaded_refresh(Loaded *loaded, MemoryContext parent, const Definition *definition,
						   const Batch *own);

#endif
