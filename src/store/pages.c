/*
 * pages.c
 *		The store's pages: reading, changing, allocating and chaining them.
 *
 * Every change is one generic WAL record that leaves each page either in a chain or on the free
 * list, so a crash leaks none.  A free page is wiped: all of it is free space to the server, but
 * for a link at its end.  So it keeps no values, and wiping it logs next to nothing.
 */
#include "store/pages.h"

#include "access/xloginsert.h"
#include "common/pg_prng.h"
#include "storage/lmgr.h"

#define LINK_BYTES MAXALIGN(sizeof(BlockNumber))

/* Pins a page and locks it for reading. */
Buffer
page_share(Relation store, BlockNumber block)
{
	Buffer buffer = file_pin(store, block);

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	return buffer;
}

Logging
page_logging(Relation store)
{
	if (!RelationNeedsWAL(store))
		return LOG_NOTHING;
	return file_may_be_dropped(store) ? LOG_WHOLE_PAGE : LOG_CHANGE;
}

/*
 * Changes one run of bytes in a locked page.
 *
 * This writes the record that an Edit would: an offset, a length and the bytes.  An Edit finds
 * those by copying and comparing the page, which would cost a commit more than all the rest that
 * dctsel does for it.  The format is the server's own business, so test/tap/wal.t checks it.
 */
void
page_write(Buffer buffer, void *place, const void *bytes, size_t size, Logging logging)
{
	Page page = BufferGetPage(buffer);
	OffsetNumber run[] = {(OffsetNumber) ((char *) place - (char *) page), (OffsetNumber) size};

	START_CRIT_SECTION();
	memcpy(place, bytes, size);
	MarkBufferDirty(buffer);
	if (logging != LOG_NOTHING)
	{
		XLogRecPtr end;

		XLogBeginInsert();
		XLogRegisterBuffer(0, buffer,
						   REGBUF_STANDARD | (logging == LOG_WHOLE_PAGE ? REGBUF_FORCE_IMAGE : 0));
		XLogRegisterBufData(0, (char *) run, sizeof run);
		XLogRegisterBufData(0, place, (int) size);
		end = XLogInsert(RM_GENERIC_ID, 0);
		PageSetLSN(page, end);
	}
	END_CRIT_SECTION();
}

Edit
edit_start(Relation store)
{
	return (Edit){.store = store,
				  .log = GenericXLogStart(store),
				  .logs_whole_pages = page_logging(store) == LOG_WHOLE_PAGE};
}

static Page
whole_page(StorePage *page)
{
	return (Page) ((char *) page - STORE_PAGE_OFFSET);
}

static BlockNumber *
link_of_wiped(StorePage *page)
{
	return (BlockNumber *) ((char *) whole_page(page) + BLCKSZ - LINK_BYTES);
}

static void
report_broken_link(void)
{
	ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("dctsel's store has a broken link"),
			errhint(REPAIR_HINT));
}

/* Locks a page until the edit ends, and returns a copy to change. */
StorePage *
edit_page(Edit *edit, BlockNumber block)
{
	Buffer buffer;
	Page page;
	bool is_new;

	for (int i = 0; i < edit->npages; i++)
		if (BufferGetBlockNumber(edit->buffers[i]) == block)
			return edit->pages[i];
	if (block == NO_BLOCK)
		report_broken_link();
	buffer = file_pin(edit->store, block);
	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	is_new = PageIsNew(BufferGetPage(buffer));
	page = GenericXLogRegisterBuffer(
		edit->log, buffer, is_new || edit->logs_whole_pages ? GENERIC_XLOG_FULL_IMAGE : 0);
	if (is_new)
		PageInit(page, BLCKSZ, STORE_PAGE_BYTES);
	edit->buffers[edit->npages] = buffer;
	return edit->pages[edit->npages++] = (StorePage *) ((char *) page + STORE_PAGE_OFFSET);
}

static void
extend_to(Relation store, BlockNumber block)
{
	if (RelationGetNumberOfBlocks(store) > block)
		return;
	LockRelationForExtension(store, ExclusiveLock);
	while (RelationGetNumberOfBlocks(store) <= block)
		ReleaseBuffer(ReadBuffer(store, P_NEW));
	UnlockRelationForExtension(store, ExclusiveLock);
}

/* The root page, which is made when it is first needed. */
StorePage *
edit_root(Edit *edit)
{
	StorePage *root;

	if (edit->npages == 0)
		extend_to(edit->store, ROOT_BLOCK);
	root = edit_page(edit, ROOT_BLOCK);
	if (root->place != PLACE_DIRECTORY)
	{
		/* A serial that someone remembers from a former file must not mean anything in this one. */
		root->place = PLACE_DIRECTORY;
		*(Allocator *) root->data =
			(Allocator){.unused_from = RelationGetNumberOfBlocks(edit->store),
						.last_serial = pg_prng_uint32(&pg_global_prng_state)};
	}
	return root;
}

static Allocator *
edit_allocator(Edit *edit)
{
	return (Allocator *) edit_root(edit)->data;
}

static void
add_wiped_page(Relation store, BlockNumber block)
{
	Edit edit;

	extend_to(store, block);
	edit = edit_start(store);
	PageInit(whole_page(edit_page(&edit, block)), BLCKSZ, LINK_BYTES);
	edit_finish(&edit);
}

/* Turns a wiped page's free space into special space.  An Edit would log all those zeros. */
static void
widen_wiped_page(Relation store, BlockNumber block)
{
	const LocationIndex upper_and_special[] = {STORE_PAGE_OFFSET, STORE_PAGE_OFFSET};
	Buffer buffer = file_pin(store, block);
	PageHeader header = (PageHeader) BufferGetPage(buffer);

	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	if (page_in_buffer(buffer)->serial != 0 || page_in_buffer(buffer)->place != 0)
		report_broken_link();
	if (!PageIsNew((Page) header))
		page_write(buffer, &header->pd_upper, upper_and_special, sizeof upper_and_special,
				   page_logging(store));
	UnlockReleaseBuffer(buffer);
}

/* Returns a page of zeros. */
StorePage *
edit_new_page(Edit *edit, BlockNumber *block)
{
	StorePage *root = edit_root(edit);
	Allocator *allocator = edit_allocator(edit);
	StorePage *page;

	if (allocator->unwiped_list != NO_BLOCK)
	{
		page = edit_page(edit, *block = allocator->unwiped_list);
		allocator->unwiped_list = page->next;
	}
	else
	{
		if (root->wiped_list == NO_BLOCK)
			add_wiped_page(edit->store, root->wiped_list = allocator->unused_from++);
		for (int i = 0; i < edit->npages; i++)
			if (BufferGetBlockNumber(edit->buffers[i]) == root->wiped_list)
				report_broken_link();
		widen_wiped_page(edit->store, *block = root->wiped_list);
		page = edit_page(edit, *block);
		root->wiped_list = *link_of_wiped(page);
	}
	return memset(page, 0, STORE_PAGE_BYTES);
}

/* Never 0, which stands for none. */
uint32
edit_new_serial(Edit *edit)
{
	Allocator *allocator = edit_allocator(edit);

	allocator->last_serial = allocator->last_serial % PG_UINT32_MAX + 1;
	return allocator->last_serial;
}

void
edit_free_page(Edit *edit, BlockNumber block)
{
	StorePage *root = edit_root(edit);
	StorePage *page = edit_page(edit, block);

	PageInit(whole_page(page), BLCKSZ, LINK_BYTES);
	*link_of_wiped(page) = root->wiped_list;
	root->wiped_list = block;
}

static void
release_pages(Edit *edit)
{
	for (int i = 0; i < edit->npages; i++)
		UnlockReleaseBuffer(edit->buffers[i]);
}

/* The server clears a page's free space, so the hints are put back. */
void
edit_finish(Edit *edit)
{
	char hints[MAX_GENERIC_XLOG_PAGES][HINT_BYTES];

	for (int i = 0; i < edit->npages; i++)
		memcpy(hints[i], (char *) edit->pages[i] - HINT_BYTES, HINT_BYTES);
	GenericXLogFinish(edit->log);
	for (int i = 0; i < edit->npages; i++)
		memcpy(hints_in_buffer(edit->buffers[i]), hints[i], HINT_BYTES);
	release_pages(edit);
}

void
edit_cancel(Edit *edit)
{
	GenericXLogAbort(edit->log);
	release_pages(edit);
}

static uint32
place_in_chain(const Chain *chain, uint32 number)
{
	return (uint32) ((chain->first_place + number) & PG_INT32_MAX);
}

/* Adds an empty page.  The chain must be part of a page of the same edit. */
StorePage *
chain_extend(Edit *edit, Chain *chain)
{
	BlockNumber block;
	StorePage *page = edit_new_page(edit, &block);

	if (chain->npages == 0)
		chain->first = block;
	else
		edit_page(edit, chain->last)->next = block;
	chain->last = block;
	page->serial = chain->serial;
	page->place = place_in_chain(chain, chain->npages++);
	return page;
}

/* The page must be known to be the chain's. */
void
chain_free_first(Edit *edit, Chain *chain)
{
	BlockNumber first = chain->first;

	edit_root(edit);
	chain->first = edit_page(edit, first)->next;
	chain->first_place++;
	chain->npages--;
	edit_free_page(edit, first);
}

bool
chain_has_page(const Chain *chain, uint32 number, const StorePage *page)
{
	return page->serial == chain->serial && page->place == place_in_chain(chain, number) &&
		   (page->size <= PAGE_DATA_BYTES || page->size == SIZE_PACKED);
}

/* Locks a chain's page for reading.  Returns no buffer if that block is no longer that page. */
Buffer
chain_share(Relation store, const Chain *chain, uint32 number, BlockNumber block)
{
	Buffer buffer;

	CHECK_FOR_INTERRUPTS();
	if (block == NO_BLOCK)
		return InvalidBuffer;
	buffer = page_share(store, block);
	if (chain_has_page(chain, number, page_in_buffer(buffer)))
		return buffer;
	UnlockReleaseBuffer(buffer);
	return InvalidBuffer;
}

/* Appends the data of a version's first pages.  Returns false if one is no longer the chain's. */
bool
chain_read(Relation store, const Chain *chain, uint32 npages, StringInfo into)
{
	BlockNumber next = chain->first;

	enlargeStringInfo(into, (int) (npages * PAGE_DATA_BYTES));
	for (uint32 number = 0; number < npages; number++)
	{
		Buffer buffer = chain_share(store, chain, number, next);
		const StorePage *page;

		if (!BufferIsValid(buffer))
			return false;
		page = page_in_buffer(buffer);
		appendBinaryStringInfo(into, page->data, (int) Min(page->size, PAGE_DATA_BYTES));
		next = page->next;
		UnlockReleaseBuffer(buffer);
	}
	return true;
}
