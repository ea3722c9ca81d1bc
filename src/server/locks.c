/*
 * locks.c
 *		Questions to the lock manager that never wait.
 */
#include "server/locks.h"

#include "catalog/pg_database.h"

/* Whether the lock could be had now.  Works outside a transaction too. */
bool
lock_is_free(const LOCKTAG *tag, LOCKMODE mode)
{
	if (LockAcquire(tag, mode, true, true) == LOCKACQUIRE_NOT_AVAIL)
		return false;
	LockRelease(tag, mode, true);
	return true;
}

/* Whether someone is dropping, renaming or copying this database, and so needs it empty. */
bool
database_is_wanted(void)
{
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, InvalidOid, DatabaseRelationId, MyDatabaseId, 0);
	return !lock_is_free(&tag, RowExclusiveLock);
}
