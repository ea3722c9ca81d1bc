/*
 * queue.c
 *		A statistic's queue of entries.
 *
 * Writers append to the last page of the queue's chain, which is packed.  They lock the slot
 * meanwhile, but change it only to add a page.
 *
 * Version 1.1 had pages of plain pieces, and kept the newest in the slot itself, as its tail.  Its
 * library may still append there.  A tail closes the last page, and moves to the chain before
 * anything more is appended.
 */
#include "store/queue.h"

#include "server/settings.h"
#include "store/packed.h"

/* Whatever dctsel.max_backlog says, since a fold unpacks the whole queue in memory. */
#define MOST_QUEUE_PAGES (128 * 1024 * 1024 / BLCKSZ)

/* A queue that unpacks to more than this is given up like a damaged one, and a rebuild follows. */
#define MOST_UNPACKED_BYTES (480 * 1024 * 1024)

/* A sample of the small entries has about this many. */
#define SAMPLE_RECORDS 8192

/* Once enough is pending, the worker is asked for again with each so many rows. */
#define ROWS_BETWEEN_REQUESTS 32

/* It is asked for now and then in any case, as few changes are folded too when they are old. */
#define COMMITS_BETWEEN_REQUESTS 256

/* A candidate usually commits, and what it has is then no longer pending. */
static const Version *
newest_version(const Slot *slot)
{
	return slot->candidate.complete ? &slot->candidate : &slot->current;
}

static uint64
end_place(const Slot *slot)
{
	return slot->queue.first_place + slot->queue.npages;
}

static Appended
judge_backlog(const Slot *slot, const StorePage *last, int64 rows_added)
{
	const Version *version = newest_version(slot);
	uint64 rows = slot->rows + packed_hints(last)->rows;

	if (slot_commits(slot) % COMMITS_BETWEEN_REQUESTS == 0)
		return APPENDED_AND_DUE;
	return rows_are_notable(&version->summary, (int64) (rows - version->until.rows)) &&
				   (int64) (rows % ROWS_BETWEEN_REQUESTS) < rows_added
			   ? APPENDED_AND_DUE
			   : APPENDED;
}

/*
 * Pins the last page of a locked slot's queue.  Without the store, that works only if it is still
 * in the buffer where the last writer saw it.
 */
static Buffer
pin_last_page(Relation store, PinnedSlot pinned, Slot *slot)
{
	Buffer *recent = &slot_hints(slot)->last_page;

	if (slot->queue.npages == 0 || slot->tail_size > 0 ||
		slot->queue.last == BufferGetBlockNumber(pinned.buffer))
		return InvalidBuffer;
	if (store)
		return *recent = file_pin(store, slot->queue.last);
	return *recent > 0 && *recent <= NBuffers &&
				   ReadRecentBuffer(pinned.file, MAIN_FORKNUM, slot->queue.last, *recent)
			   ? *recent
			   : InvalidBuffer;
}

/* Appends what fits of an entry, and tells where the chain ended.  Releases the slot. */
static Appended
append_to_last_page(Relation store, PinnedSlot pinned, StatisticId id, Entry *entry, uint64 *end)
{
	Appended result = APPENDED_NOTHING;
	Buffer last = InvalidBuffer;
	Slot *slot;

	LockBuffer(pinned.buffer, BUFFER_LOCK_EXCLUSIVE);
	if ((slot = slot_in_page(page_in_buffer(pinned.buffer), id)) != NULL)
	{
		last = pin_last_page(store, pinned, slot);
		*end = end_place(slot);
	}
	if (BufferIsValid(last))
	{
		const StorePage *page = page_in_buffer(last);

		LockBuffer(last, BUFFER_LOCK_EXCLUSIVE);
		if (chain_has_page(&slot->queue, slot->queue.npages - 1, page) &&
			page->size == SIZE_PACKED && packed_append(last, entry, pinned.logging))
		{
			slot_note_commit(slot);
			result = judge_backlog(slot, page, entry->rows);
		}
		UnlockReleaseBuffer(last);
	}
	UnlockReleaseBuffer(pinned.buffer);
	return result;
}

/*
 * Appends as much as needs neither I/O nor a new page, which cannot fail.  The caller has locked
 * the store to write.
 */
Appended
queue_append_quickly(bool logged, StatisticId id, Entry *entry)
{
	PinnedSlot pinned = slot_pin_recent(logged, id);
	uint64 end;

	return BufferIsValid(pinned.buffer) ? append_to_last_page(NULL, pinned, id, entry, &end)
										: APPENDED_NOTHING;
}

static uint32
most_pages(void)
{
	return Min(setting_backlog_pages, MOST_QUEUE_PAGES);
}

/* Whether the entries between two positions take half of the room, or more. */
bool
queue_is_crowded(uint64 from, uint64 to)
{
	return to >= from + (uint64) most_pages() * BLCKSZ / 2;
}

/* The second test is for candidates that are rolled back again and again. */
static bool
is_full(const Slot *slot)
{
	uint64 start = Max(newest_version(slot)->until.position / BLCKSZ, slot->queue.first_place);

	return end_place(slot) - start > most_pages() || slot->queue.npages > 2 * most_pages();
}

/* The versions that are there before the first packed page cannot have skipped one. */
static void
start_packing(Slot *slot)
{
	slot->current.mark = slot->candidate.mark = PACKED_MARK;
	slot_page(slot)->has_packed = true;
}

/*
 * Lengthens a chain that still ends at the given place, by the tail or by an empty packed page.
 * Returns false if there is no slot, no room, or no sound page to link it to.
 */
static bool
add_page(SlotAddress address, const Entry *entry, uint64 end)
{
	Edit edit;
	Slot *slot = slot_edit(address, &edit);
	const StorePage *last = NULL;
	StorePage *page;

	if (slot == NULL)
		return false;
	edit_root(&edit);
	if (slot->queue.npages > 0)
		last = edit_page(&edit, slot->queue.last);
	if (end_place(slot) != end || is_full(slot) ||
		(last && !chain_has_page(&slot->queue, slot->queue.npages - 1, last)))
	{
		bool is_added = end_place(slot) != end;

		edit_cancel(&edit);
		return is_added;
	}
	if (last && last->size == SIZE_PACKED)
		slot->rows += packed_hints(last)->rows;
	page = chain_extend(&edit, &slot->queue);
	if (slot->tail_size > 0)
	{
		memcpy(page->data, slot->tail, page->size = slot->tail_size);
		memset(slot->tail, 0, TAIL_BYTES);
		slot->tail_size = 0;
	}
	else
	{
		packed_start(page, entry);
		if (!slot_page(slot)->has_packed)
			start_packing(slot);
	}
	edit_finish(&edit);
	return true;
}

/* Returns APPENDED_NOTHING if there is no slot, or no room for all of the entry. */
Appended
queue_append(SlotAddress address, Entry *entry)
{
	Appended result = APPENDED_NOTHING;
	uint64 end = 0;

	if (address.block == NO_BLOCK)
		return APPENDED_NOTHING;
	do
	{
		Logging logging = page_logging(address.store);
		PinnedSlot pinned = slot_pin(address);

		pinned.logging = logging;
		result = append_to_last_page(address.store, pinned, address.id, entry, &end);
	} while (result == APPENDED_NOTHING && add_page(address, entry, end));
	return result;
}

/* How far the queue has come by now, within the pages that a slot or its copy knows of. */
Progress
queue_progress(Relation store, const Slot *slot)
{
	const Chain *chain = &slot->queue;
	Progress progress = {end_place(slot) * BLCKSZ + slot->tail_size, slot->rows, slot->losses};
	Buffer buffer = chain->npages > 0 ? chain_share(store, chain, chain->npages - 1, chain->last)
									  : InvalidBuffer;

	if (!BufferIsValid(buffer))
		return progress;
	if (page_in_buffer(buffer)->size == SIZE_PACKED)
	{
		progress.rows += packed_hints(page_in_buffer(buffer))->rows;
		if (slot->tail_size == 0)
			progress.position += packed_end(page_in_buffer(buffer)) - (uint64) BLCKSZ;
	}
	UnlockReleaseBuffer(buffer);
	return progress;
}

static bool
append_plain(StringInfo into, const char *data, uint32 from, uint32 size)
{
	if (from < size)
		appendBinaryStringInfo(into, data + from, (int) (size - from));
	return from <= size;
}

/* Where a position lies in the page at some place: at its start or its end, if it is not in it. */
static uint32
offset_in_page(uint64 position, uint64 place)
{
	return (uint32) (CLAMP(position, place * BLCKSZ, (place + 1) * BLCKSZ) - place * BLCKSZ);
}

/*
 * Appends the pieces between two positions, of which the second is from queue_progress().  Returns
 * false if they were freed since the slot's copy.
 */
bool
queue_read(Relation store, const Slot *slot, uint64 from, uint64 to, bool may_sample,
		   StringInfo into)
{
	const Chain *chain = &slot->queue;
	int npages = (int) (to / BLCKSZ - from / BLCKSZ) + 1;
	Unpacker unpacker = {.pieces = into,
						 .most_records = may_sample ? SAMPLE_RECORDS / Max(npages, 1) + 1 : 0};
	BlockNumber next = chain->first;

	if (from / BLCKSZ < chain->first_place || from > to)
		return false;
	for (uint32 number = 0; number < chain->npages && from / BLCKSZ < end_place(slot); number++)
	{
		uint64 place = chain->first_place + number;
		Buffer buffer = chain_share(store, chain, number, next);
		PGAlignedBlock copy;
		const StorePage *page = (const StorePage *) (copy.data + STORE_PAGE_OFFSET);
		uint32 start = offset_in_page(from, place);

		if (!BufferIsValid(buffer))
			return false;
		memcpy(copy.data, BufferGetPage(buffer), BLCKSZ);
		UnlockReleaseBuffer(buffer);
		next = page->next;
		if (into->len > MOST_UNPACKED_BYTES)
			return false;
		if (start == BLCKSZ)
			continue;
		if (page->size == SIZE_PACKED
				? !packed_read(page, start, Min(packed_end(page), offset_in_page(to, place)),
							   &unpacker)
				: !append_plain(into, page->data, start, page->size))
			return false;
	}
	return append_plain(into, slot->tail, offset_in_page(from, end_place(slot)), slot->tail_size);
}
