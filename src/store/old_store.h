/*
 * old_store.h
 *		The store of version 1.0, which a database has until ALTER EXTENSION dctsel UPDATE.
 */
#ifndef DCTSEL_OLD_STORE_H
#define DCTSEL_OLD_STORE_H

#include "store/store.h"

extern Reading old_store_read(const Definition *definition, Snapshot snapshot, bool in_a_hurry);
extern void old_store_put(StatisticId id, const Stored *stored);

#endif
