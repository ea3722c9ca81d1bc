/*
 * file.c
 *		Opening the store's file and reading its pages, whatever commands or damage it meets.
 *
 * A command may replace or drop the file, and nobody waits for it.  README.md in this folder
 * explains how the WAL stays sound all the same.
 */
#include "store/file.h"

#include "access/xlog.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "storage/smgr.h"
#include "utils/inval.h"
#include "utils/timestamp.h"

#include "catalog/objects.h"
#include "server/locks.h"

/* The weakest lock that keeps ALTER SEQUENCE out. */
#define WRITE_LOCK RowExclusiveLock

/* The server warns of a bad page each time that it is read, so such reads are spaced out. */
#define BAD_PAGES 8
#define BAD_PAGE_RETRY_MS (60 * 1000)

typedef struct BadPage
{
	RelFileLocator file;
	BlockNumber block;
	TimestampTz tried;
} BadPage;

static BadPage bad_pages[BAD_PAGES];
static bool has_warned = false;

/* The store that was last opened to write without its lock, and its file at the time. */
static Oid unlocked_store = InvalidOid;
static RelFileLocator unlocked_file;

static bool
is_same_file(RelFileLocator a, RelFileLocator b)
{
	return memcmp(&a, &b, sizeof a) == 0;
}

Oid
file_relation(bool logged)
{
	return logged ? required_objects()->store : required_objects()->unlogged_store;
}

/*
 * Returns NULL if a command has the store locked, unless the caller has a lock on a table that
 * keeps the extension from being dropped, and says so.
 */
Relation
file_open_to_read(bool logged, bool even_if_locked)
{
	Oid relid = file_relation(logged);
	bool locked = ConditionalLockRelationOid(relid, AccessShareLock);
	Relation store = locked || even_if_locked ? RelationIdGetRelation(relid) : NULL;

	if (store == NULL && locked)
		UnlockRelationOid(relid, AccessShareLock);
	return store;
}

/* No lock is kept, so that no command on the store waits for a user's transaction. */
void
file_close_read(Relation store)
{
	Oid relid = RelationGetRelid(store);

	RelationClose(store);
	if (relation_is_locked(relid, AccessShareLock))
		UnlockRelationOid(relid, AccessShareLock);
}

/* Does not wait, nor fail for want of lock slots.  Either way, it learns of any new file. */
bool
file_lock_to_write(Oid relid)
{
	LOCKTAG tag;
	bool locked;

	SET_LOCKTAG_RELATION(tag, MyDatabaseId, relid);
	locked = lock_if_possible(&tag, WRITE_LOCK) != LOCKACQUIRE_NOT_AVAIL;
	AcceptInvalidationMessages();
	return locked;
}

void
file_unlock_written(Oid relid)
{
	UnlockRelationOid(relid, WRITE_LOCK);
}

/* Whether a store that is open to write lacks its lock. */
bool
file_may_be_dropped(Relation store)
{
	return !relation_is_locked(RelationGetRelid(store), WRITE_LOCK);
}

/*
 * Whether this transaction may have given the store a new file, while others write to the old one.
 * ALTER SEQUENCE takes the first of these locks, and a repair the second.
 */
bool
file_may_be_replaced(Relation store)
{
	return store->rd_createSubid == InvalidSubTransactionId &&
		   (relation_is_locked(RelationGetRelid(store), ShareRowExclusiveLock) ||
			relation_is_locked(RelationGetRelid(store), AccessExclusiveLock));
}

/*
 * A command that drops a file first tells everyone, and then discards its buffers.  So if it has
 * not told us yet, it will find those that we have dirtied.  If it has, it may have missed them,
 * and no checkpoint could write them.  COMMIT PREPARED has the opposite order, so a repair may not
 * be prepared.
 */
static void
discard_if_dropped(void)
{
	Relation store;
	bool is_gone;

	if (!OidIsValid(unlocked_store))
		return;
	AcceptInvalidationMessages();
	store = RelationIdGetRelation(unlocked_store);
	is_gone = store == NULL || !is_same_file(relation_file(store), unlocked_file);
	if (store)
		RelationClose(store);
	if (is_gone)
	{
		SMgrRelation file = smgropen(unlocked_file, -1);

		drop_buffers_of(file);
		smgrclose(file);
	}
	unlocked_store = InvalidOid;
}

/* The caller has a lock that keeps the extension from being dropped. */
Relation
file_open_to_write(bool logged)
{
	Oid relid = file_relation(logged);
	bool locked;
	Relation store;

	discard_if_dropped(); /* in case an error kept the last one from being closed */
	locked = file_lock_to_write(relid);
	if ((store = RelationIdGetRelation(relid)) == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT), errmsg("dctsel's store was dropped"));
	if (!locked)
	{
		unlocked_store = relid;
		unlocked_file = relation_file(store);
	}
	return store;
}

void
file_close_written(Relation store)
{
	Oid relid = RelationGetRelid(store);
	bool locked = !file_may_be_dropped(store);

	RelationClose(store);
	if (locked)
		file_unlock_written(relid);
	discard_if_dropped();
}

/* Reads a page and pins it. */
Buffer
file_pin(Relation store, BlockNumber block)
{
	BadPage *bad = &bad_pages[block % BAD_PAGES];
	bool is_known = bad->block == block && is_same_file(bad->file, relation_file(store));
	volatile Buffer buffer = InvalidBuffer;

	if (is_known &&
		!TimestampDifferenceExceeds(bad->tried, GetCurrentTimestamp(), BAD_PAGE_RETRY_MS))
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("block %u of \"%s\" is damaged", block, RelationGetRelationName(store)),
				errhint(REPAIR_HINT));
	PG_TRY();
	{
		buffer = ReadBuffer(store, block);
	}
	PG_CATCH();
	{
		if (geterrcode() == ERRCODE_DATA_CORRUPTED)
		{
			*bad = (BadPage){relation_file(store), block, GetCurrentTimestamp()};
			errhint(REPAIR_HINT);
		}
		PG_RE_THROW();
	}
	PG_END_TRY();
	return buffer;
}

/* Once in a connection's life: every plan and every commit may meet the same error. */
void
warn_of_store(const ErrorData *error)
{
	if (!has_warned)
		ereport(WARNING, errcode(error->sqlerrcode),
				errmsg("dctsel could not use its store: %s", error->message),
				errdetail("Statistics in it may be left unused, or miss writes."),
				error->hint ? errhint("%s", error->hint) : 0);
	has_warned = true;
}
