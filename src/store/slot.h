/*
 * slot.h
 *		A slot: the page from which all that is stored of one statistic is found.
 */
#ifndef DCTSEL_SLOT_H
#define DCTSEL_SLOT_H

#include "store/pages.h"

#include "access/transam.h"

#include "catalog/definition.h"
#include "store/stored.h"

typedef struct Version
{
	bool complete;		   /* false if there is none, or while its pages are being written */
	FullTransactionId xid; /* whose commit it waits for, as a candidate; or invalid */
	Chain pages;		   /* the carried entries, and then the spectrum */
	uint32 carried_size;
	uint32 spectrum_size;
	Progress until;
	Summary summary;
} Version;

typedef struct Slot
{
	StatisticId id;
	Version current;
	Version candidate;
	TimestampTz failed; /* when the worker last failed on it */
	uint64 losses;
	FullTransactionId horizon; /* the transactions that lost writes have earlier ids */
	Chain queue;			   /* its serial is the slot's too */

	/* A commit changes only what follows. */
	uint64 rows;
	uint32 commits; /* the transactions that have written or lost an entry; it may wrap around */
	uint32 tail_size;
	char tail[FLEXIBLE_ARRAY_MEMBER]; /* the newest entries, which are in no page of the chain */
} Slot;

#define TAIL_BYTES (PAGE_DATA_BYTES - offsetof(Slot, tail))

/* A horizon that is yet to be set, because writers may still be losing writes. */
#define OPEN_HORIZON FullTransactionIdFromU64(PG_UINT64_MAX)

/* Where a slot is.  It may have gone since, so each use checks. */
typedef struct SlotAddress
{
	Relation store;
	StatisticId id;
	BlockNumber block;
} SlotAddress;

static inline Progress
slot_progress(const Slot *slot)
{
	return (Progress){(slot->queue.first_place + slot->queue.npages) * BLCKSZ + slot->tail_size,
					  slot->rows, slot->losses};
}

extern Slot *slot_in_page(StorePage *page, StatisticId id);
extern Buffer slot_buffer(SlotAddress address);
extern Buffer slot_recent_buffer(bool logged, StatisticId id);
extern Slot *slot_copy(SlotAddress address);
extern Slot *slot_edit(SlotAddress address, Edit *edit);
extern void slot_note_loss(SlotAddress address, FullTransactionId horizon);
extern void slot_note_failure(SlotAddress address);

#endif
