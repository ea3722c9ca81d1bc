/*
 * queue.c
 *		A statistic's queue of entries.
 *
 * The newest entries, its tail, are in the slot's own page, so that a usual commit changes a single
 * page.  When the tail is full, it moves to a new page at the end of the queue's chain.
 */
#include "store/queue.h"

#include "server/settings.h"

/* Whatever dctsel.max_backlog says, since a fold reads the whole queue into memory. */
#define MOST_QUEUE_PAGES (128 * 1024 * 1024 / BLCKSZ)

/* Once a fold is due, the worker is asked for again with each so many rows. */
#define ROWS_BETWEEN_REQUESTS 32

/* A candidate usually commits, and what it has is then no longer pending. */
static const Version *
newest_version(const Slot *slot)
{
	return slot->candidate.complete ? &slot->candidate : &slot->current;
}

static Appended
judge_backlog(const Slot *slot, int64 rows_added)
{
	const Version *version = newest_version(slot);
	bool is_due = fold_is_due(&version->summary, (int64) (slot->rows - version->until.rows));

	return is_due && (int64) (slot->rows % ROWS_BETWEEN_REQUESTS) < rows_added ? APPENDED_AND_DUE
																			   : APPENDED;
}

/* Appends a whole entry to the tail, if it fits.  This raises no error. */
static Appended
append_to_tail(Buffer buffer, bool logged, StatisticId id, Entry entry, int64 rows)
{
	Appended result = APPENDED_NOTHING;
	Slot *slot;

	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	slot = slot_in_page(page_in_buffer(buffer), id);
	if (slot && slot->tail_size + PIECE_HEADER_BYTES + entry.bytes.size <= TAIL_BYTES)
	{
		char *end = slot->tail + slot->tail_size;
		const void *parts[] = {&slot->rows, end};
		int sizes[] = {(int) (offsetof(Slot, tail) - offsetof(Slot, rows)), 0};

		START_CRIT_SECTION();
		sizes[1] = (int) entry_write_piece(&entry, end, TAIL_BYTES - slot->tail_size);
		slot->tail_size += sizes[1];
		slot->rows += rows;
		slot->commits++;
		MarkBufferDirty(buffer);
		if (logged)
			page_log_bytes(buffer, lengthof(parts), parts, sizes);
		END_CRIT_SECTION();
		result = judge_backlog(slot, rows);
	}
	UnlockReleaseBuffer(buffer);
	return result;
}

/* Appends if the slot is at hand and has room, which cannot fail. */
Appended
queue_append_quickly(bool logged, StatisticId id, Entry entry, int64 rows)
{
	Buffer buffer = slot_recent_buffer(logged, id);

	return BufferIsValid(buffer) ? append_to_tail(buffer, logged, id, entry, rows)
								 : APPENDED_NOTHING;
}

/* The second test is for candidates that are rolled back again and again. */
static bool
is_full(const Slot *slot)
{
	uint64 end = slot->queue.first_place + slot->queue.npages;
	uint64 start = Max(newest_version(slot)->until.position / BLCKSZ, slot->queue.first_place);
	uint32 most = Min(setting_backlog_pages, MOST_QUEUE_PAGES);

	return end - start >= most || slot->queue.npages >= 2 * most;
}

/* Moves the tail to a new page, and fills that up from the entry.  False if there is no room. */
static bool
add_page(SlotAddress address, Entry *entry, int64 rows)
{
	Edit edit;
	Slot *slot = slot_edit(address, &edit);
	StorePage *page;

	if (slot == NULL)
		return false;
	if (is_full(slot))
	{
		edit_cancel(&edit);
		return false;
	}
	page = chain_extend(&edit, &slot->queue);
	memcpy(page->data, slot->tail, slot->tail_size);
	page->size = slot->tail_size;
	page->size += entry_write_piece(entry, page->data + page->size, PAGE_DATA_BYTES - page->size);
	slot->tail_size = 0;
	if (entry->bytes.size == 0)
	{
		slot->rows += rows;
		slot->commits++;
	}
	edit_finish(&edit);
	return true;
}

/* Returns APPENDED_NOTHING if there is no slot, or no room for all of the entry. */
Appended
queue_append(SlotAddress address, Entry entry, int64 rows)
{
	bool logged = RelationNeedsWAL(address.store);

	if (address.block == NO_BLOCK)
		return APPENDED_NOTHING;
	do
	{
		Appended result = append_to_tail(slot_buffer(address), logged, address.id, entry, rows);

		if (result != APPENDED_NOTHING)
			return result;
		if (!add_page(address, &entry, rows))
			return APPENDED_NOTHING;
	} while (entry.bytes.size > 0);
	return APPENDED_AND_DUE;
}

/*
 * Appends the pieces from a position on.  Returns false if they were freed since the slot's
 * copy.
 */
bool
queue_read(Relation store, const Slot *slot, uint64 position, StringInfo into)
{
	const Chain *chain = &slot->queue;
	uint64 skip = position / BLCKSZ - chain->first_place;
	int offset = (int) (position % BLCKSZ);
	int start = into->len;

	if (position / BLCKSZ < chain->first_place || skip > chain->npages)
		return false;
	if (skip < chain->npages &&
		chain_read(store, chain, (uint32) skip, chain->npages, into) == NO_BLOCK)
		return false;
	appendBinaryStringInfo(into, slot->tail, (int) slot->tail_size);
	if (start + offset > into->len)
		return false;
	into->len -= offset;
	memmove(into->data + start, into->data + start + offset, into->len - start);
	return true;
}

/* The caller holds the fold lock, so the front of the chain does not change meanwhile. */
void
queue_free_before(SlotAddress address, uint64 position)
{
	Slot *slot = slot_copy(address);
	uint32 npages;
	BlockNumber last;
	Edit edit;

	if (slot == NULL || position / BLCKSZ <= slot->queue.first_place)
		return;
	npages = (uint32) Min(position / BLCKSZ - slot->queue.first_place, slot->queue.npages);
	last = chain_read(address.store, &slot->queue, npages, npages, NULL);
	if ((slot = slot_edit(address, &edit)) == NULL)
		return;
	if (last != NO_BLOCK)
		chain_free_front(&edit, &slot->queue, npages, last);
	else
	{
		/* A damaged chain is abandoned.  If that takes newer entries too, a build is due again. */
		slot->losses += slot->queue.npages > npages;
		slot->queue.first_place += slot->queue.npages;
		slot->queue.npages = 0;
	}
	edit_finish(&edit);
}
