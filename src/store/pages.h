/*
 * pages.h
 *		The store's pages: reading, changing, allocating and chaining them.
 *
 * README.md in this folder explains the store and its terms.
 */
#ifndef DCTSEL_PAGES_H
#define DCTSEL_PAGES_H

#include "server/compat.h"

#include "access/generic_xlog.h"
#include "lib/stringinfo.h"
#include "storage/bufmgr.h"

#include "store/file.h"

/* Block 0 is the sequence's own, so its number can stand for no block. */
#define NO_BLOCK 0
#define ROOT_BLOCK 1

/* What follows PostgreSQL's page header.  To the server it is all the page's "special space". */
#define STORE_PAGE_OFFSET 32
#define STORE_PAGE_BYTES (BLCKSZ - STORE_PAGE_OFFSET)

/*
 * The bytes between the two are free space to the server, which neither logs nor compares them.
 * They hold hints, which a crash or an eviction may put back to older values or to zeros.
 */
#define HINT_BYTES (STORE_PAGE_OFFSET - SizeOfPageHeaderData)

typedef struct StorePage
{
	uint32 serial; /* of the chain or slot that it was last allocated to */
	uint32 place;  /* its number in that chain, or one of the two below */
	BlockNumber next;
	union
	{
		uint32 size;			/* of the data, in a chain; or SIZE_PACKED */
		uint32 has_packed;		/* in a slot: whether its queue has ever had a packed page */
		BlockNumber wiped_list; /* in the root: the first free page */
	};
	char data[FLEXIBLE_ARRAY_MEMBER];
} StorePage;

#define PLACE_SLOT 0xFFFFFFFF
#define PLACE_DIRECTORY 0xFFFFFFFE
#define SIZE_PACKED 0xFFFFFFFF /* see packed.c */
#define PAGE_DATA_BYTES (STORE_PAGE_BYTES - offsetof(StorePage, data))

/* Starts the data of the root page, which is also the first page of the directory. */
typedef struct Allocator
{
	BlockNumber unwiped_list; /* pages that version 1.1 has freed */
	BlockNumber unused_from;
	uint32 last_serial;
} Allocator;

typedef struct Chain
{
	uint32 serial;
	uint32 npages;
	uint64 first_place; /* grows as pages are freed from the front */
	BlockNumber first;
	BlockNumber last;
} Chain;

/* A change to a few pages, which a crash keeps whole or not at all. */
typedef struct Edit
{
	Relation store;
	GenericXLogState *log;
	bool logs_whole_pages;
	int npages;
	Buffer buffers[MAX_GENERIC_XLOG_PAGES];
	StorePage *pages[MAX_GENERIC_XLOG_PAGES];
} Edit;

static inline StorePage *
page_in_buffer(Buffer buffer)
{
	return (StorePage *) ((char *) BufferGetPage(buffer) + STORE_PAGE_OFFSET);
}

static inline void *
hints_in_buffer(Buffer buffer)
{
	return (char *) BufferGetPage(buffer) + SizeOfPageHeaderData;
}

/* How a change to a page goes into the WAL. */
typedef enum Logging
{
	LOG_NOTHING,
	LOG_CHANGE,
	LOG_WHOLE_PAGE /* which can be replayed even if the file has been dropped */
} Logging;

extern Buffer page_share(Relation store, BlockNumber block);
extern Logging page_logging(Relation store);
extern void page_write(Buffer buffer, void *place, const void *bytes, size_t size, Logging logging);

extern Edit edit_start(Relation store);
extern StorePage *edit_page(Edit *edit, BlockNumber block);
extern StorePage *edit_root(Edit *edit);
extern StorePage *edit_new_page(Edit *edit, BlockNumber *block);
extern uint32 edit_new_serial(Edit *edit);
extern void edit_free_page(Edit *edit, BlockNumber block);
extern void edit_finish(Edit *edit);
extern void edit_cancel(Edit *edit);

extern StorePage *chain_extend(Edit *edit, Chain *chain);
extern void chain_free_first(Edit *edit, Chain *chain);
extern bool chain_has_page(const Chain *chain, uint32 number, const StorePage *page);
extern Buffer chain_share(Relation store, const Chain *chain, uint32 number, BlockNumber block);
extern bool chain_read(Relation store, const Chain *chain, uint32 npages, StringInfo into);

#endif
