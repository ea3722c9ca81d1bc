/*
 * fold_lock.c
 *		The lock that lets one transaction at a time fold or rebuild a table's statistics.
 *
 * It is not a lock on the table, so it neither waits for a long VACUUM nor cancels one.
 */
#include "store/store.h"

#include "storage/lock.h"

static LOCKTAG
fold_tag(Oid relid)
{
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, MyDatabaseId, RelationRelationId, relid, 0);
	return tag;
}

/* Held until the transaction ends.  The caller has some lock on the table already. */
bool
fold_lock(Oid relid, bool wait)
{
	LOCKTAG tag = fold_tag(relid);

	return LockAcquire(&tag, ExclusiveLock, false, !wait) != LOCKACQUIRE_NOT_AVAIL;
}

bool
fold_lock_has_waiters(Oid relid)
{
	LOCKTAG tag = fold_tag(relid);

	return LockHasWaiters(&tag, ExclusiveLock, false);
}
