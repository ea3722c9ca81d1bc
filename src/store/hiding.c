/*
 * hiding.c
 *		Keeping definitions out of the planner's sight, once they have loaded the library.
 *
 * For every plan, the server parses and simplifies the expression of each statistics object on
 * each table.  For a definition that takes longer than the estimate does, and gives nothing.  So
 * ours are struck from the list in this backend's relation cache entry, which the server remakes
 * from the catalog after any invalidation.  The list's only other reader is CREATE TABLE ... LIKE,
 * so everything is put back for that command.
 */
#include "store/cache.h"

#include "utils/hsearch.h"
#include "utils/relcache.h"

static HTAB *hidden = NULL; /* the OIDs of tables whose list may lack something */
static uint64 era = 1;		/* one more each time that all are put back */

bool
definitions_are_hidden(Oid relid)
{
	return hidden && hash_search(hidden, &relid, HASH_FIND, NULL) != NULL;
}

/* The table must be locked. */
void
hide_definitions(CachedTable *table)
{
	Relation relation = table->hidden_in == era ? NULL : RelationIdGetRelation(table->relid);
	ListCell *cell;

	if (!RelationIsValid(relation))
		return;
	if (relation->rd_statvalid && relation->rd_statlist != NIL)
	{
		HASHCTL control = {.keysize = sizeof(Oid), .entrysize = sizeof(Oid)};

		if (hidden == NULL)
			hidden = hash_create("dctsel hidden definitions", 16, &control, HASH_ELEM | HASH_BLOBS);
		hash_search(hidden, &table->relid, HASH_ENTER, NULL);
		table->hidden_in = era;
		foreach(cell, table->objects)
			relation->rd_statlist = list_delete_oid(relation->rd_statlist, lfirst_oid(cell));
	}
	RelationClose(relation);
}

void
reveal_definitions(void)
{
	HASH_SEQ_STATUS scan;
	const Oid *relid;

	if (hidden == NULL)
		return;
	hash_seq_init(&scan, hidden);
	while ((relid = hash_seq_search(&scan)) != NULL)
		RelationCacheInvalidateEntry(*relid);
	era++;
	hash_destroy(hidden);
	hidden = NULL;
}
