/*
 * queue.h
 *		A statistic's queue of entries.  Writers append to it, and folds free its front.
 */
#ifndef DCTSEL_QUEUE_H
#define DCTSEL_QUEUE_H

#include "store/entries.h"
#include "store/slot.h"

typedef enum Appended
{
	APPENDED_NOTHING,
	APPENDED,
	APPENDED_AND_DUE /* the worker should have a look */
} Appended;

extern Appended queue_append_quickly(bool logged, StatisticId id, Entry *entry);
extern Appended queue_append(SlotAddress address, Entry *entry);
extern Progress queue_progress(Relation store, const Slot *slot);
extern bool queue_is_crowded(uint64 from, uint64 to);
extern bool queue_read(Relation store, const Slot *slot, uint64 from, uint64 to, bool may_sample,
					   StringInfo into);

#endif
