/*
 * slot.c
 *		Reading and changing a slot.
 */
#include "store/slot.h"

#include "access/xlog.h"
#include "utils/inval.h"
#include "utils/timestamp.h"

#include "catalog/objects.h"

#define SHORTCUTS 256

/* A queue is quiet when nothing was appended for this many tenths of a second. */
#define QUIET_MOMENTS 5

/* The buffer in which this backend last saw a slot. */
typedef struct Shortcut
{
	StatisticId id;
	Oid store;
	BlockNumber block;
	PinnedSlot slot;
} Shortcut;

static Shortcut shortcuts[SHORTCUTS];

static Shortcut *
shortcut_for(StatisticId id)
{
	return &shortcuts[mix_bits((uint64) id.relid << 32 | (uint32) id.signature) % SHORTCUTS];
}

/* The store may have a new file. */
static void
forget_shortcuts(Datum argument, Oid relid)
{
	for (Shortcut *shortcut = shortcuts; shortcut < shortcuts + SHORTCUTS; shortcut++)
		if (!OidIsValid(relid) || shortcut->store == relid)
			shortcut->store = InvalidOid;
}

/* Pins a slot's page, and remembers where it is. */
PinnedSlot
slot_pin(SlotAddress address)
{
	static bool is_registered = false;
	Relation store = address.store;
	PinnedSlot pinned = {file_pin(store, address.block), relation_file(store),
						 RelationNeedsWAL(store) ? LOG_CHANGE : LOG_NOTHING};

	if (!is_registered)
		CacheRegisterRelcacheCallback(forget_shortcuts, 0);
	is_registered = true;

	/* A file that this transaction has made may be exempt from the WAL until it commits. */
	if (RelationNeedsWAL(store) == RelationIsPermanent(store))
		*shortcut_for(address.id) =
			(Shortcut){address.id, RelationGetRelid(store), address.block, pinned};
	return pinned;
}

/*
 * Pins the page that was last seen as a statistic's slot, if it is still in the same buffer.  This
 * takes no heavyweight lock and no I/O, so it needs no subtransaction to catch errors.
 */
PinnedSlot
slot_pin_recent(bool logged, StatisticId id)
{
	const Objects *objects = dctsel_objects();
	const Shortcut *shortcut = shortcut_for(id);

	if (objects && same_statistic(shortcut->id, id) &&
		shortcut->store == (logged ? objects->store : objects->unlogged_store) &&
		ReadRecentBuffer(shortcut->slot.file, MAIN_FORKNUM, shortcut->block, shortcut->slot.buffer))
		return shortcut->slot;
	return (PinnedSlot){.buffer = InvalidBuffer};
}

/* NULL if the page is not, or no longer, this statistic's slot. */
Slot *
slot_in_page(StorePage *page, StatisticId id)
{
	Slot *slot = (Slot *) page->data;

	return page->place == PLACE_SLOT && same_statistic(slot->id, id) &&
				   slot->tail_size <= TAIL_BYTES
			   ? slot
			   : NULL;
}

/* The slot as it is at this moment, or NULL if there is none. */
Slot *
slot_copy(SlotAddress address)
{
	Buffer buffer;
	const Slot *slot;
	Slot *copy = NULL;

	if (address.block == NO_BLOCK)
		return NULL;
	buffer = slot_pin(address).buffer;
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	if ((slot = slot_in_page(page_in_buffer(buffer), address.id)) != NULL)
	{
		const char *start = (const char *) slot_hints(slot);
		size_t before = (const char *) slot - start;
		size_t size = before + offsetof(Slot, tail) + slot->tail_size;

		copy = (Slot *) ((char *) memcpy(palloc(size), start, size) + before);
	}
	UnlockReleaseBuffer(buffer);
	return copy;
}

/* Starts an edit with the slot's page.  If there is no slot, returns NULL and starts none. */
Slot *
slot_edit(SlotAddress address, Edit *edit)
{
	Slot *slot;

	if (address.block == NO_BLOCK)
		return NULL;
	*edit = edit_start(address.store);
	if ((slot = slot_in_page(edit_page(edit, address.block), address.id)) == NULL)
		edit_cancel(edit);
	return slot;
}

static uint16
moment_of_now(void)
{
	return (uint16) (GetCurrentTimestamp() / (USECS_PER_SEC / 10));
}

/* The slot's page is locked, and need not be dirtied for this. */
void
slot_note_commit(Slot *slot)
{
	slot_hints(slot)->commits++;
	slot_hints(slot)->moment = moment_of_now();
}

/* A standby has no hints, and cannot tell. */
bool
slot_is_quiet(const Slot *slot)
{
	return !RecoveryInProgress() &&
		   (uint16) (moment_of_now() - slot_hints(slot)->moment) > QUIET_MOMENTS;
}

/* Notes, in a slot that is being edited, that transactions up to now may have lost writes. */
void
slot_add_loss(Slot *slot)
{
	slot->losses++;
	slot_note_commit(slot);
	if (!FullTransactionIdEquals(slot->horizon, OPEN_HORIZON))
		slot->horizon = ReadNextFullTransactionId();
}

/* The same, in an edit of its own. */
void
slot_note_loss(SlotAddress address, Horizon horizon)
{
	Edit edit;
	Slot *slot = slot_edit(address, &edit);

	if (slot == NULL)
		return;
	if (horizon != HORIZON_AS_IT_IS)
		slot->horizon = horizon == HORIZON_OPEN ? OPEN_HORIZON : InvalidFullTransactionId;
	slot_add_loss(slot);
	edit_finish(&edit);
}

void
slot_note_failure(SlotAddress address)
{
	Edit edit;
	Slot *slot = slot_edit(address, &edit);

	if (slot == NULL)
		return;
	slot->failed = GetCurrentTimestamp();
	edit_finish(&edit);
}

static Chain *
chain_of(Slot *slot, SlotChain which)
{
	if (which == CHAIN_QUEUE)
		return &slot->queue;
	return which == CHAIN_CURRENT ? &slot->current.pages : &slot->candidate.pages;
}

/* Gives up a chain whose first page is damaged, but for its last page, which it still knows. */
static void
abandon_front(Chain *chain)
{
	uint32 lost = Max(chain->npages - 1, 1);

	chain->first = chain->last;
	chain->first_place += lost;
	chain->npages -= lost;
}

/*
 * Frees the pages of a chain that come before some place, one edit for each, so that writers are
 * not kept waiting.  The caller holds the fold lock, so nobody else frees any.
 */
void
slot_free_pages(SlotAddress address, SlotChain which, uint64 before)
{
	for (Slot *slot; (slot = slot_copy(address)) != NULL;)
	{
		Chain chain = *chain_of(slot, which);
		Buffer first;
		Edit edit;

		pfree(slot_hints(slot));
		if (chain.npages == 0 || chain.first_place >= before)
			return;
		if (BufferIsValid(first = chain_share(address.store, &chain, 0, chain.first)))
			UnlockReleaseBuffer(first);
		if ((slot = slot_edit(address, &edit)) == NULL)
			return;
		if (which != CHAIN_QUEUE)
			(which == CHAIN_CURRENT ? &slot->current : &slot->candidate)->complete = false;
		if (BufferIsValid(first))
			chain_free_first(&edit, chain_of(slot, which));
		else
			abandon_front(chain_of(slot, which));
		if (chain_of(slot, which)->first_place > before)
			slot_add_loss(slot);
		edit_finish(&edit);
	}
}
