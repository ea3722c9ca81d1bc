/*
 * transactions.h
 *		Questions about other transactions.
 */
#ifndef DCTSEL_TRANSACTIONS_H
#define DCTSEL_TRANSACTIONS_H

#include "server/compat.h"

#include "access/transam.h"
#include "utils/snapshot.h"

typedef enum Outcome
{
	OUTCOME_UNFINISHED,
	OUTCOME_COMMITTED,
	OUTCOME_ABORTED,
	OUTCOME_FORGOTTEN /* it ended so long ago that the server no longer knows how */
} Outcome;

extern Snapshot snapshot_of_now(void);
extern Outcome transaction_outcome(FullTransactionId xid, FullTransactionId next_xid,
								   Snapshot snapshot);
extern bool table_has_writer_before(Oid relid, FullTransactionId horizon);

#endif
