/*
 * locks.h
 *		Questions to the lock manager that never wait.
 */
#ifndef DCTSEL_LOCKS_H
#define DCTSEL_LOCKS_H

#include "server/compat.h"

extern bool lock_is_free(const LOCKTAG *tag, LOCKMODE mode);
extern bool relation_is_locked(Oid relid, LOCKMODE mode);
extern bool database_is_wanted(void);
extern bool relation_is_wanted(Oid relid);

#endif
