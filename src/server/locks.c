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

/* By this backend, in just that mode. */
bool
relation_is_locked(Oid relid, LOCKMODE mode)
{
	LOCKTAG tag;

	SET_LOCKTAG_RELATION(tag, MyDatabaseId, relid);
	return lock_is_held(&tag, mode);
}

/* Whether someone is dropping, renaming or copying this database, and so needs it empty. */
bool
database_is_wanted(void)
{
	LOCKTAG tag;

	SET_LOCKTAG_OBJECT(tag, InvalidOid, DatabaseRelationId, MyDatabaseId, 0);
	return !lock_is_free(&tag, RowExclusiveLock);
}

/*
 * Whether someone waits to have a relation to themselves.  LockHasWaiters() cannot tell for the
 * weak locks that a reader holds.  Lock entries stay mapped, so a stale pointer only gives a stale
 * answer.
 */
bool
relation_is_wanted(Oid relid)
{
	LOCKTAG tag;

	SET_LOCKTAG_RELATION(tag, MyDatabaseId, relid);
	for (uint32 i = 0; i < ProcGlobal->allProcCount; i++)
	{
		const volatile PGPROC *process = &ProcGlobal->allProcs[i];
		const LOCK *lock = process->waitLock;

		if (lock && process->waitLockMode == AccessExclusiveLock &&
			memcmp(&lock->tag, &tag, sizeof tag) == 0)
			return true;
	}
	return false;
}
