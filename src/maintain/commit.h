/*
 * commit.h
 *		Writing a transaction's journal to the store as it commits.
 */
#ifndef DCTSEL_COMMIT_H
#define DCTSEL_COMMIT_H

#include "server/compat.h"

extern void commit_init(void);
extern void request_upkeep_at_commit(Oid relid);

#endif
