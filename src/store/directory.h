/*
 * directory.h
 *		Finding, adding and removing slots.
 *
 * Whoever adds or removes a slot holds its table's fold lock, or has the table to themselves.
 */
#ifndef DCTSEL_DIRECTORY_H
#define DCTSEL_DIRECTORY_H

#include "store/slot.h"

extern SlotAddress directory_find(Relation store, StatisticId id);
extern SlotAddress directory_find_or_add(Relation store, StatisticId id);
extern List *directory_list(Relation store, Oid relid);
extern void directory_remove(SlotAddress address);

#endif
