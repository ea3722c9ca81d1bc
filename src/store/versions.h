/*
 * versions.h
 *		Putting a new version of a spectrum into a slot, and freeing the old one.
 *
 * Callers hold the table's fold lock, or have the table to themselves.
 */
#ifndef DCTSEL_VERSIONS_H
#define DCTSEL_VERSIONS_H

#include "store/slot.h"

#include "utils/snapshot.h"

extern const Version *version_in_force(const Slot *slot, Snapshot snapshot, bool *is_certain);
extern void versions_settle(SlotAddress address);
extern void versions_add(SlotAddress address, const Stored *stored, FullTransactionId xid);

#endif
