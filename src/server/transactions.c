/*
 * transactions.c
 *		Questions about other transactions.
 */
#include "server/transactions.h"

#include "access/xlog.h"
#include "catalog/pg_statistic_ext.h"
#include "storage/lock.h"
#include "storage/procarray.h"
#include "storage/sinvaladt.h"
#include "utils/snapmgr.h"

/*
 * A registered snapshot of all that is committed now, whatever the isolation level.  Taking it does
 * not start the transaction's own snapshot.
 */
Snapshot
snapshot_of_now(void)
{
	InvalidateCatalogSnapshot();
	return RegisterSnapshot(GetNonHistoricCatalogSnapshot(StatisticExtRelationId));
}

/* Whether two ids are too far apart for their lower 32 bits to be compared. */
static bool
is_long_before(FullTransactionId xid, FullTransactionId later)
{
	return U64FromFullTransactionId(later) - U64FromFullTransactionId(xid) >= PG_INT32_MAX;
}

/* How a top-level transaction stands in a snapshot.  "next_xid" was read after the id was. */
Outcome
transaction_outcome(FullTransactionId xid, FullTransactionId next_xid, Snapshot snapshot)
{
	TransactionId short_xid = XidFromFullTransactionId(xid);
	Outcome outcome = OUTCOME_FORGOTTEN;

	/* Only a standby can be behind an id.  Otherwise pg_resetwal has set the ids back. */
	if (FullTransactionIdFollowsOrEquals(xid, next_xid))
		return RecoveryInProgress() && !is_long_before(next_xid, xid) ? OUTCOME_UNFINISHED
																	  : OUTCOME_FORGOTTEN;
	if (is_long_before(xid, next_xid) || !TransactionIdIsNormal(short_xid))
		return OUTCOME_FORGOTTEN;
	if (XidInMVCCSnapshot(short_xid, snapshot))
		return OUTCOME_UNFINISHED;

	/* The lock keeps VACUUM from truncating the commit log between the test and the look-up. */
	LWLockAcquire(XactTruncationLock, LW_SHARED);
	if (!TransactionIdPrecedes(short_xid, oldest_remembered_xid()))
		outcome = TransactionIdDidCommit(short_xid) ? OUTCOME_COMMITTED : OUTCOME_ABORTED;
	LWLockRelease(XactTruncationLock);
	return outcome;
}

/* A lock holder that has no process is a prepared transaction, or has only just ended. */
static bool
may_precede(VirtualTransactionId holder, TransactionId horizon)
{
	const volatile PGPROC *process = process_of(holder);
	TransactionId xid = process ? process->xid : InvalidTransactionId;

	pg_read_barrier();
	if (process == NULL || local_transaction_of(process) != holder.localTransactionId)
		return true;
	return TransactionIdIsValid(xid) && TransactionIdPrecedes(xid, horizon);
}

/* Whether another transaction with an id before the horizon may still commit writes to a table. */
bool
table_has_writer_before(Oid relid, FullTransactionId horizon)
{
	Snapshot snapshot = snapshot_of_now();
	bool all_ended =
		is_long_before(horizon, ReadNextFullTransactionId()) ||
		TransactionIdFollowsOrEquals(snapshot->xmin, XidFromFullTransactionId(horizon));
	VirtualTransactionId *holders;
	LOCKTAG tag;
	int nholders;

	UnregisterSnapshot(snapshot);
	if (all_ended)
		return false;

	/* RowExclusiveLock is the weakest lock that conflicts with this one. */
	SET_LOCKTAG_RELATION(tag, MyDatabaseId, relid);
	holders = GetLockConflicts(&tag, ShareLock, &nholders);
	for (int i = 0; i < nholders; i++)
		if (may_precede(holders[i], XidFromFullTransactionId(horizon)))
			return true;
	return false;
}
