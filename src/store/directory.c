/*
 * directory.c
 *		Finding, adding and removing slots.
 *
 * The directory is a list of pages that starts at the root.  Its pages are never freed and its
 * lines never move, so a reader that locks one page at a time misses none.
 */
#include "store/directory.h"

typedef struct Line
{
	StatisticId id; /* all zero if the line is free */
	BlockNumber block;
} Line;

#define LINES_PER_PAGE ((int) ((PAGE_DATA_BYTES - sizeof(Allocator)) / sizeof(Line)))

/* Where a line is.  If it was not found, "number" is -1 and the block is the last one. */
typedef struct Place
{
	BlockNumber block;
	int number;
	Line line;
} Place;

static Line *
lines_of(StorePage *page)
{
	return (Line *) (page->data + sizeof(Allocator));
}

static BlockNumber
first_block(Relation store)
{
	return RelationGetNumberOfBlocks(store) > ROOT_BLOCK ? ROOT_BLOCK : NO_BLOCK;
}

static Place
find_line(Relation store, StatisticId id)
{
	Place place = {.block = ROOT_BLOCK, .number = -1};

	for (BlockNumber next = first_block(store); next != NO_BLOCK && place.number < 0;)
	{
		Buffer buffer = page_share(store, place.block = next);
		const Line *lines = lines_of(page_in_buffer(buffer));

		for (int i = 0; i < LINES_PER_PAGE && place.number < 0; i++)
			if (same_statistic(lines[i].id, id))
				place = (Place){next, i, lines[i]};
		next = page_in_buffer(buffer)->next;
		UnlockReleaseBuffer(buffer);
		CHECK_FOR_INTERRUPTS();
	}
	return place;
}

SlotAddress
directory_find(Relation store, StatisticId id)
{
	return (SlotAddress){store, id, find_line(store, id).line.block};
}

/*
 * Writers that found no slot have recorded nothing, so it starts with a loss.  They got their ids
 * before they read the directory's page, which is locked now.
 */
static void
add_slot(Edit *edit, Line *line, StatisticId id)
{
	StorePage *page = edit_new_page(edit, &line->block);
	Slot *slot = (Slot *) page->data;

	page->place = PLACE_SLOT;
	page->serial = slot->queue.serial = edit_new_serial(edit);
	line->id = slot->id = id;
	slot->losses = 1;
	slot->horizon = ReadNextFullTransactionId();
}

/* May only lengthen the directory, or find that someone else took the line. */
static void
try_to_add(Relation store, StatisticId id)
{
	Place own = find_line(store, id); /* there is one if its slot was damaged */
	Place place = own.number >= 0 ? own : find_line(store, (StatisticId){0});
	Edit edit = edit_start(store);
	StorePage *page;

	edit_root(&edit);
	page = edit_page(&edit, place.block);
	if (place.number < 0 && page->next == NO_BLOCK && OidIsValid(lines_of(page)->id.relid))
		edit_new_page(&edit, &page->next)->place = PLACE_DIRECTORY;
	else if (place.number >= 0 && same_statistic(lines_of(page)[place.number].id, place.line.id))
		add_slot(&edit, &lines_of(page)[place.number], id);
	edit_finish(&edit);
}

SlotAddress
directory_find_or_add(Relation store, StatisticId id)
{
	for (;;)
	{
		SlotAddress address = directory_find(store, id);

		if (slot_copy(address))
			return address;
		try_to_add(store, id);
	}
}

/* The SlotAddresses of one table's statistics, or with InvalidOid of all. */
List *
directory_list(Relation store, Oid relid)
{
	List *addresses = NIL;

	for (BlockNumber next = first_block(store); next != NO_BLOCK;)
	{
		Buffer buffer = page_share(store, next);
		const Line *lines = lines_of(page_in_buffer(buffer));

		for (const Line *line = lines; line < lines + LINES_PER_PAGE; line++)
			if (line->block != NO_BLOCK && (!OidIsValid(relid) || line->id.relid == relid))
			{
				SlotAddress *address = palloc(sizeof(SlotAddress));

				*address = (SlotAddress){store, line->id, line->block};
				addresses = lappend(addresses, address);
			}
		next = page_in_buffer(buffer)->next;
		UnlockReleaseBuffer(buffer);
		CHECK_FOR_INTERRUPTS();
	}
	return addresses;
}

void
directory_remove(SlotAddress address)
{
	Place place = find_line(address.store, address.id);
	Edit edit;
	Slot *slot;

	if (place.number < 0)
		return;
	slot_free_pages(address, CHAIN_CANDIDATE, EVERY_PAGE);
	slot_free_pages(address, CHAIN_CURRENT, EVERY_PAGE);

	/* A writer that has not heard of the drop yet may add a page. */
	while ((slot = slot_edit(address, &edit)) != NULL && slot->queue.npages > 0)
	{
		edit_cancel(&edit);
		slot_free_pages(address, CHAIN_QUEUE, EVERY_PAGE);
	}
	if (slot)
		edit_free_page(&edit, address.block);
	else
		edit = edit_start(address.store);
	edit_root(&edit);
	lines_of(edit_page(&edit, place.block))[place.number] = (Line){0};
	edit_finish(&edit);
}
