/*
 * pages.c
 *		The store's pages: reading, changing, allocating and chaining them.
 *
 * Every change is one generic WAL record that leaves each page either in a chain or on the free
 * list, so a crash leaks none.
 */
#include "store/pages.h"

#include "access/xloginsert.h"
#include "storage/lmgr.h"

#include "catalog/objects.h"
#include "server/locks.h"

/*
 * Opens one of the two stores without waiting.  Returns NULL if a command has it locked, unless the
 * caller has a lock on a table that keeps the extension from being dropped, and says so.
 */
Relation
pages_open(bool logged, bool even_if_locked)
{
	Oid relid = logged ? required_objects()->store : required_objects()->unlogged_store;
	bool locked = ConditionalLockRelationOid(relid, AccessShareLock);
	Relation store = locked || even_if_locked ? RelationIdGetRelation(relid) : NULL;

	if (store == NULL && locked)
		UnlockRelationOid(relid, AccessShareLock);
	return store;
}

/* The lock is not kept, so that no command on the store waits for a user's transaction. */
void
pages_close(Relation store)
{
	Oid relid = RelationGetRelid(store);

	RelationClose(store);
	if (relation_is_locked(relid, AccessShareLock))
		UnlockRelationOid(relid, AccessShareLock);
}

/* Pins a page and locks it for reading. */
Buffer
page_share(Relation store, BlockNumber block)
{
	Buffer buffer = ReadBuffer(store, block);

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	return buffer;
}

/*
 * Logs some parts of a page, which were just changed within a critical section.
 *
 * This is the record that an Edit would write: an offset, a length and the bytes of each part.  An
 * Edit finds those by copying and comparing the page, which would cost a commit more than all the
 * rest that dctsel does for it.
 */
void
page_log_bytes(Buffer buffer, int nparts, const void *const *parts, const int *sizes)
{
	Page page = BufferGetPage(buffer);
	OffsetNumber spans[2][2];
	XLogRecPtr end;

	Assert(nparts <= (int) lengthof(spans));
	XLogBeginInsert();
	XLogRegisterBuffer(0, buffer, REGBUF_STANDARD);
	for (int i = 0; i < nparts; i++)
	{
		spans[i][0] = (OffsetNumber) ((const char *) parts[i] - (char *) page);
		spans[i][1] = (OffsetNumber) sizes[i];
		XLogRegisterBufData(0, (char *) spans[i], sizeof spans[i]);
		XLogRegisterBufData(0, (char *) parts[i], sizes[i]);
	}
	end = XLogInsert(RM_GENERIC_ID, 0);
	PageSetLSN(page, end);
}

Edit
edit_start(Relation store)
{
	return (Edit){.store = store, .log = GenericXLogStart(store)};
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
		elog(ERROR, "dctsel's store has a broken link");
	buffer = ReadBuffer(edit->store, block);
	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	is_new = PageIsNew(BufferGetPage(buffer));
	page = GenericXLogRegisterBuffer(edit->log, buffer, is_new ? GENERIC_XLOG_FULL_IMAGE : 0);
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
		root->place = PLACE_DIRECTORY;
		((Allocator *) root->data)->unused_from = RelationGetNumberOfBlocks(edit->store);
	}
	return root;
}

static Allocator *
edit_allocator(Edit *edit)
{
	return (Allocator *) edit_root(edit)->data;
}

/* Returns a page of zeros. */
StorePage *
edit_new_page(Edit *edit, BlockNumber *block)
{
	Allocator *allocator = edit_allocator(edit);
	StorePage *page;

	if (allocator->free_list == NO_BLOCK)
	{
		*block = allocator->unused_from++;
		extend_to(edit->store, *block);
		page = edit_page(edit, *block);
	}
	else
	{
		*block = allocator->free_list;
		page = edit_page(edit, *block);
		allocator->free_list = page->next;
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

/* Frees pages that are linked already.  They stay readable until they are used again. */
void
edit_free_pages(Edit *edit, BlockNumber first, BlockNumber last)
{
	Allocator *allocator = edit_allocator(edit);

	edit_page(edit, last)->next = allocator->free_list;
	allocator->free_list = first;
}

static void
release_pages(Edit *edit)
{
	for (int i = 0; i < edit->npages; i++)
		UnlockReleaseBuffer(edit->buffers[i]);
}

void
edit_finish(Edit *edit)
{
	GenericXLogFinish(edit->log);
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

/* Frees a chain's first pages, given the block of the last of them. */
void
chain_free_front(Edit *edit, Chain *chain, uint32 npages, BlockNumber last)
{
	BlockNumber first = chain->first;

	if (npages == 0)
		return;
	edit_root(edit);
	chain->first = edit_page(edit, last)->next;
	chain->first_place += npages;
	chain->npages -= npages;
	edit_free_pages(edit, first, last);
}

/*
 * Goes through a chain's first "npages" pages, and appends the data of all but the first "skip".
 * Returns the last one's block, or NO_BLOCK if a page is no longer that chain's.
 */
BlockNumber
chain_read(Relation store, const Chain *chain, uint32 skip, uint32 npages, StringInfo into)
{
	BlockNumber block = NO_BLOCK;
	BlockNumber next = chain->first;

	if (npages > skip)
		enlargeStringInfo(into, (int) ((npages - skip) * PAGE_DATA_BYTES));
	for (uint32 number = 0; number < npages; number++)
	{
		Buffer buffer;
		const StorePage *page;
		bool belongs;

		CHECK_FOR_INTERRUPTS();
		if ((block = next) == NO_BLOCK)
			return NO_BLOCK;
		buffer = page_share(store, block);
		page = page_in_buffer(buffer);
		belongs = page->serial == chain->serial && page->place == place_in_chain(chain, number) &&
				  page->size <= PAGE_DATA_BYTES;
		if (belongs && number >= skip)
			appendBinaryStringInfo(into, page->data, (int) page->size);
		next = page->next;
		UnlockReleaseBuffer(buffer);
		if (!belongs)
			return NO_BLOCK;
	}
	return block;
}
