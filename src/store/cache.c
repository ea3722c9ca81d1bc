/*
 * cache.c
 *		What a backend remembers of tables that have statistics objects.
 *
 * An entry falls with its table's relation cache entry.  Users pin it for the life of their memory
 * context, so it stays whole for them whatever invalidations arrive, and an error unpins it.
 */
#include "store/cache.h"

#include "access/relation.h"
#include "access/xact.h"
#include "utils/hsearch.h"
#include "utils/inval.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "catalog/triggers.h"
#include "server/host.h"
#include "server/settings.h"

#define FREE_EFFORT 64
#define EFFORT_PER_ROW 4

/* An entry with one statistic on a few columns fits in this. */
#define TABLE_BYTES 2048

#define FREQUENT_SWEEPS_MS (60 * 1000)

typedef struct Slot
{
	Oid relid;
	CachedTable *table;
} Slot;

static HTAB *slots = NULL;
static dlist_head by_use = DLIST_STATIC_INIT(by_use); /* the unpinned, most recent first */
static size_t total_bytes = 0;

/* The table whose entry is being made, and whether it was invalidated meanwhile. */
static Oid loading = InvalidOid;
static bool loading_is_outdated = false;

/* Not pinned, so only good until invalidations are next taken in. */
static CachedTable *
cache_find(Oid relid)
{
	Slot *slot = hash_search(slots, &relid, HASH_FIND, NULL);

	return slot ? slot->table : NULL;
}

static void
measure(CachedTable *table)
{
	total_bytes -= table->bytes;
	table->bytes = MemoryContextMemAllocated(table->context, true);
	total_bytes += table->bytes;
}

static void
destroy(CachedTable *table)
{
	total_bytes -= table->bytes;
	MemoryContextDelete(table->context);
}

static void
evict(CachedTable *table)
{
	hash_search(slots, &table->relid, HASH_REMOVE, NULL);
	table->valid = false;
	if (table->pins == 0)
	{
		dlist_delete(&table->use);
		destroy(table);
	}
}

static void
on_relation_change(Datum argument, Oid relid)
{
	HASH_SEQ_STATUS scan;
	Slot *slot;

	loading_is_outdated |= !OidIsValid(relid) || relid == loading;
	if (OidIsValid(relid))
	{
		if (cache_find(relid))
			evict(cache_find(relid));
		return;
	}
	hash_seq_init(&scan, slots);
	while ((slot = hash_seq_search(&scan)) != NULL)
		evict(slot->table);
}

void
cache_init(void)
{
	HASHCTL control = {.keysize = sizeof(Oid), .entrysize = sizeof(Slot)};

	slots = hash_create("dctsel tables", 16, &control, HASH_ELEM | HASH_BLOBS);
	CacheRegisterRelcacheCallback(on_relation_change, 0);
}

/* In a new context under the current one. */
static CachedTable *
read_table(Relation relation)
{
	List *definitions = definitions_of(RelationGetRelid(relation));
	MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "dctsel table", 0,
												  TABLE_BYTES, ALLOCSET_SMALL_MAXSIZE);
	MemoryContext caller = MemoryContextSwitchTo(context);
	CachedTable *table =
		palloc0(offsetof(CachedTable, statistics) + list_length(definitions) * sizeof(Statistic));
	ListCell *cell;

	table->relid = RelationGetRelid(relation);
	table->context = context;
	table->permanent = RelationIsPermanent(relation);
	foreach(cell, definitions)
	{
		const Definition *definition = lfirst(cell);
		Definition *copy = &table->statistics[table->nstatistics].definition;

		table->objects = lappend_oid(table->objects, definition->object);
		if (definition->problem)
			continue;
		*copy = *definition;
		for (int c = 0; c < copy->ncolumns; c++)
			copy->columns[c].expression = copyObject(copy->columns[c].expression);
		table->nstatistics++;
	}
	MemoryContextSwitchTo(caller);
	table->tracked = definitions != NIL && table_is_tracked(relation);
	return table;
}

/* NULL if the table has no statistics object at all. */
static CachedTable *
enter_table(Oid relid)
{
	Relation relation = relation_open(relid, NoLock);
	CachedTable *table = NULL;
	bool may_have_any =
		!relation->rd_statvalid || relation->rd_statlist != NIL || definitions_are_hidden(relid);

	for (loading_is_outdated = may_have_any; loading_is_outdated;)
	{
		loading = relid;
		loading_is_outdated = false;
		table = read_table(relation);
	}
	relation_close(relation, NoLock);
	if (table == NULL)
		return NULL;

	cache_make_room(NULL);
	((Slot *) hash_search(slots, &relid, HASH_ENTER, NULL))->table = table;
	MemoryContextSetParent(table->context, CacheMemoryContext);
	table->valid = true;
	dlist_push_head(&by_use, &table->use);
	measure(table);
	return table;
}

static void
unpin(void *argument)
{
	CachedTable *table = argument;

	if (--table->pins > 0)
		return;
	if (!table->valid)
		destroy(table);
	else
	{
		measure(table);
		dlist_push_head(&by_use, &table->use);
	}
}

/*
 * The entry of a locked table, pinned until the current memory context is reset; or NULL if the
 * table has no usable statistic.
 */
CachedTable *
cache_pin(Oid relid)
{
	CachedTable *table = cache_find(relid);

	if (table == NULL)
		table = enter_table(relid);
	if (table == NULL || table->nstatistics == 0)
		return NULL;
	when_context_ends(unpin, table);
	if (table->pins++ == 0)
		dlist_delete(&table->use);
	return table;
}

/*
 * Evicts unpinned entries until the cache is within its size, counting what a table has just
 * loaded, if one is given.  Returns false if the pinned ones alone fill it.  Going without is then
 * better than evicting, in every plan, the spectra that the next plan will start with.
 */
bool
cache_make_room(CachedTable *table)
{
	size_t limit = (size_t) setting_cache_kb * 1024;

	if (table)
		measure(table);
	while (total_bytes > limit && !dlist_is_empty(&by_use))
		evict(dlist_tail_element(CachedTable, use, &by_use));
	return total_bytes <= limit;
}

/*
 * A plan over very many tables is about to read this one.  Returns whether its spectra should be
 * dropped afterwards: the connection has done without them, and plans like this one are rare.
 */
bool
cache_is_rarely_swept(CachedTable *table)
{
	TimestampTz before = table->swept;

	table->swept = GetCurrentStatementStartTimestamp();
	return table->statistics[0].loaded.spectrum == NULL &&
		   TimestampDifferenceExceeds(before, table->swept, FREQUENT_SWEEPS_MS);
}

void
cache_drop_spectra(CachedTable *table)
{
	for (int s = 0; s < table->nstatistics; s++)
		loaded_drop(&table->statistics[s].loaded);
	measure(table);
}

/*
 * Makes the next plan look for this backend's own write at once, unless that would cost much more
 * than the write did.
 */
void
cache_note_write(Oid relid, int64 rows)
{
	CachedTable *table = cache_find(relid);

	for (int s = 0; table && s < table->nstatistics; s++)
		if (table->statistics[s].loaded.effort <= FREE_EFFORT + EFFORT_PER_ROW * rows)
			table->statistics[s].loaded.expires = 0;
}
