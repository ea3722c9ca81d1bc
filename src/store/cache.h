/*
 * cache.h
 *		What a backend remembers of tables that have statistics objects.
 */
#ifndef DCTSEL_CACHE_H
#define DCTSEL_CACHE_H

#include "server/compat.h"

#include "lib/ilist.h"

#include "store/store.h"

/* A spectrum in memory.  A plan keeps the one that it started with, whatever is read meanwhile. */
typedef struct Held
{
	MemoryContext context;
	Spectrum *spectrum;
	int holders;
} Held;

/* A statistic as it was last read, with the committed changes that its spectrum lacked. */
typedef struct Loaded
{
	Held *held;					   /* NULL if it is unbuilt or damaged */
	MemoryContext pending_context; /* NULL until it is first read */
	TimestampTz version;
	TimestampTz expires;
	bool has_pending_sums; /* pending changes were added to the spectrum itself */
	Points pending;
	int effort;	 /* the deltas and points that were read */
	double rows; /* of the spectrum and the pending changes */
	double density;
	bool stale;
	bool warned;
} Loaded;

typedef struct Statistic
{
	Definition definition;
	Loaded loaded;
} Statistic;

typedef struct CachedTable
{
	Oid relid;
	bool valid; /* if not, it goes with its last pin */
	int pins;
	MemoryContext context;
	size_t bytes; /* of its context, when last measured */
	dlist_node use;
	bool tracked;
	bool permanent;
	uint64 hidden_in; /* the era in which its definitions were last hidden */
	List *objects;	  /* the OIDs of all its definitions */
	int nstatistics;
	Statistic statistics[FLEXIBLE_ARRAY_MEMBER]; /* the usable ones */
} CachedTable;

/* cache.c */
extern void cache_init(void);
extern CachedTable *cache_pin(Oid relid);
extern bool cache_make_room(CachedTable *table);
extern void cache_note_write(Oid relid, int64 rows);

/* loaded.c */
extern const Spectrum *loaded_hold(CachedTable *table, Statistic *statistic);

/* hiding.c */
extern void hide_definitions(CachedTable *table);
extern bool definitions_are_hidden(Oid relid);
extern void reveal_definitions(void);

#endif
