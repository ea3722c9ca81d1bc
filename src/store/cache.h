/*
 * cache.h
 *		What a backend remembers of tables that have statistics objects.
 */
#ifndef DCTSEL_CACHE_H
#define DCTSEL_CACHE_H

#include "server/compat.h"

#include "lib/ilist.h"

#include "store/loaded.h"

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
	TimestampTz swept; /* when a plan over very many tables last read it */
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
extern bool cache_is_rarely_swept(CachedTable *table);
extern void cache_drop_spectra(CachedTable *table);
extern void cache_note_write(Oid relid, int64 rows);

/* hiding.c */
extern void hide_definitions(CachedTable *table);
extern bool definitions_are_hidden(Oid relid);
extern void reveal_definitions(void);

#endif
