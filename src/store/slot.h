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
	uint32 mark;		   /* PACKED_MARK, unless the library of version 1.1 has made it */
	FullTransactionId xid; /* whose commit it waits for, as a candidate; or invalid */
	Chain pages;		   /* the carried entries, and then the spectrum */
	uint32 carried_size;
	uint32 spectrum_size;
	Progress until;
	Summary summary;
} Version;

#define PACKED_MARK 0x6B636170

typedef struct Slot
{
	StatisticId id;
	Version current;
	Version candidate;
	TimestampTz failed; /* when the worker last failed on it */
	uint64 losses;
	FullTransactionId horizon; /* the transactions that lost writes have earlier ids */
	Chain queue;			   /* its serial is the slot's too */
	uint64 rows;			   /* that were queued, but for those in a last page that is packed */
	uint32 commits;			   /* see slot_commits() */

	/* The library of version 1.1 appends here.  These entries come after the chain's. */
	uint32 tail_size;
	char tail[FLEXIBLE_ARRAY_MEMBER];
} Slot;

/* The hints of a slot's page, which let a commit leave the slot itself as it is. */
typedef struct SlotHints
{
	Buffer last_page; /* of the queue */
	uint16 commits;
	uint16 moment; /* of the latest commit, in tenths of a second; it wraps around */
} SlotHints;

#define TAIL_BYTES (PAGE_DATA_BYTES - offsetof(Slot, tail))

/* A horizon that is yet to be set, because writers may still be losing writes. */
#define OPEN_HORIZON FullTransactionIdFromU64(PG_UINT64_MAX)

/* What a loss does to a slot's horizon.  One that is not open moves to the present. */
typedef enum Horizon
{
	HORIZON_AS_IT_IS,
	HORIZON_OPEN,
	HORIZON_CLOSED
} Horizon;

/* Where a slot is.  It may have gone since, so each use checks. */
typedef struct SlotAddress
{
	Relation store;
	StatisticId id;
	BlockNumber block;
} SlotAddress;

/* The page that a slot, or a copy of one, lies in. */
static inline StorePage *
slot_page(const Slot *slot)
{
	return (StorePage *) ((char *) slot - offsetof(StorePage, data));
}

static inline SlotHints *
slot_hints(const Slot *slot)
{
	return (SlotHints *) ((char *) slot_page(slot) - HINT_BYTES);
}

/* The transactions that have written or lost an entry.  It is a hint, and wraps around. */
static inline uint16
slot_commits(const Slot *slot)
{
	return (uint16) (slot->commits + slot_hints(slot)->commits);
}

/* One of a slot's chains. */
typedef enum SlotChain
{
	CHAIN_CANDIDATE,
	CHAIN_CURRENT,
	CHAIN_QUEUE
} SlotChain;

#define EVERY_PAGE PG_UINT64_MAX

/* A slot's page, pinned, and what a writer needs to know of the store without opening it. */
typedef struct PinnedSlot
{
	Buffer buffer;
	RelFileLocator file;
	Logging logging; /* if the store's lock is held */
} PinnedSlot;

extern Slot *slot_in_page(StorePage *page, StatisticId id);
extern PinnedSlot slot_pin(SlotAddress address);
extern PinnedSlot slot_pin_recent(bool logged, StatisticId id);
extern Slot *slot_copy(SlotAddress address);
extern Slot *slot_edit(SlotAddress address, Edit *edit);
extern void slot_note_commit(Slot *slot);
extern bool slot_is_quiet(const Slot *slot);
extern void slot_add_loss(Slot *slot);
extern void slot_note_loss(SlotAddress address, Horizon horizon);
extern void slot_note_failure(SlotAddress address);
extern void slot_free_pages(SlotAddress address, SlotChain which, uint64 before);

#endif
