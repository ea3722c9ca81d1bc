/*
 * slot.c
 *		Reading and changing a slot.
 */
#include "store/slot.h"

#include "utils/timestamp.h"

#include "catalog/objects.h"

#define SHORTCUTS 256

/* The buffer in which this backend last saw a slot. */
typedef struct Shortcut
{
	StatisticId id;
	Oid store;
	RelFileLocator file;
	BlockNumber block;
	Buffer buffer;
} Shortcut;

static Shortcut shortcuts[SHORTCUTS];

static Shortcut *
shortcut_for(StatisticId id)
{
	return &shortcuts[mix_bits((uint64) id.relid << 32 | (uint32) id.signature) % SHORTCUTS];
}

/* Pins a slot's page, and remembers where it is. */
Buffer
slot_buffer(SlotAddress address)
{
	Relation store = address.store;
	Buffer buffer = ReadBuffer(store, address.block);

	/* A store that this transaction has created may be exempt from the WAL until it commits. */
	if (store->rd_createSubid == InvalidSubTransactionId)
		*shortcut_for(address.id) = (Shortcut){address.id, RelationGetRelid(store),
											   relation_file(store), address.block, buffer};
	return buffer;
}

/*
 * Pins the page that was last seen as a statistic's slot, if it is still in the same buffer.  This
 * takes no heavyweight lock and no I/O, so it needs no subtransaction to catch errors.
 */
Buffer
slot_recent_buffer(bool logged, StatisticId id)
{
	const Shortcut *shortcut = shortcut_for(id);
	const Objects *objects = dctsel_objects();

	if (objects && same_statistic(shortcut->id, id) &&
		shortcut->store == (logged ? objects->store : objects->unlogged_store) &&
		ReadRecentBuffer(shortcut->file, MAIN_FORKNUM, shortcut->block, shortcut->buffer))
		return shortcut->buffer;
	return InvalidBuffer;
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
	buffer = slot_buffer(address);
	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	if ((slot = slot_in_page(page_in_buffer(buffer), address.id)) != NULL)
	{
		size_t size = offsetof(Slot, tail) + slot->tail_size;

		copy = memcpy(palloc(Max(size, sizeof(Slot))), slot, size);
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

/* Notes that some transaction before the horizon has not recorded its writes. */
void
slot_note_loss(SlotAddress address, FullTransactionId horizon)
{
	Edit edit;
	Slot *slot = slot_edit(address, &edit);

	if (slot == NULL)
		return;
	slot->losses++;
	slot->commits++;
	if (FullTransactionIdFollows(horizon, slot->horizon) ||
		FullTransactionIdEquals(slot->horizon, OPEN_HORIZON))
		slot->horizon = horizon;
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
