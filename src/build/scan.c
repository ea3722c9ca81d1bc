/*
 * scan.c
 *		Reading the visible rows of a heap, page by page.
 *
 * A table scan would take predicate locks, and would fetch the rows that a sample skips.
 */
#include "build/scan.h"

#include "access/heapam.h"
#include "executor/tuptable.h"
#include "utils/memutils.h"

PageScan *
scan_begin(Relation table, const Definition *definition, Snapshot snapshot)
{
	PageScan *scan = palloc0(sizeof(PageScan));

	scan->table = table;
	scan->snapshot = snapshot;
	scan->strategy = GetAccessStrategy(BAS_BULKREAD);
	scan->slot = MakeSingleTupleTableSlot(RelationGetDescr(table), &TTSOpsHeapTuple);
	scan->tuple.t_tableOid = RelationGetRelid(table);
	scan->garbage =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel row", ALLOCSET_DEFAULT_SIZES);
	reader_start(&scan->reader, definition);
	return scan;
}

static void
point_at(PageScan *scan, OffsetNumber offset)
{
	Page page = BufferGetPage(scan->buffer);
	ItemId item = PageGetItemId(page, offset);

	scan->tuple.t_data = (HeapTupleHeader) PageGetItem(page, item);
	scan->tuple.t_len = ItemIdGetLength(item);
	ItemPointerSetOffsetNumber(&scan->tuple.t_self, offset);
}

/* Moves to a page, which stays pinned, and returns how many visible rows it has. */
int
scan_page(PageScan *scan, BlockNumber number)
{
	Page page;
	bool all_visible;

	if (BufferIsValid(scan->buffer))
		ReleaseBuffer(scan->buffer);
	host_poll();
	scan->buffer =
		ReadBufferExtended(scan->table, MAIN_FORKNUM, number, RBM_NORMAL, scan->strategy);
	ItemPointerSetBlockNumber(&scan->tuple.t_self, number);
	scan->nvisible = 0;

	LockBuffer(scan->buffer, BUFFER_LOCK_SHARE);
	page = BufferGetPage(scan->buffer);
	all_visible = PageIsAllVisible(page);
	for (OffsetNumber offset = FirstOffsetNumber,
					  last = Min(PageGetMaxOffsetNumber(page), MaxHeapTuplesPerPage);
		 offset <= last; offset++)
	{
		if (!ItemIdIsNormal(PageGetItemId(page, offset)))
			continue;
		if (!all_visible)
			point_at(scan, offset);
		if (all_visible || HeapTupleSatisfiesVisibility(&scan->tuple, scan->snapshot, scan->buffer))
			scan->visible[scan->nvisible++] = offset;
	}
	LockBuffer(scan->buffer, BUFFER_LOCK_UNLOCK);
	return scan->nvisible;
}

/* The reader's values are good until the next row. */
void
scan_tuple(PageScan *scan, HeapTuple tuple, Key *keys)
{
	MemoryContext caller = MemoryContextSwitchTo(scan->garbage);

	if (!scan->garbage->isReset)
		MemoryContextReset(scan->garbage);
	reader_read(&scan->reader, ExecStoreHeapTuple(tuple, scan->slot, false), keys);
	MemoryContextSwitchTo(caller);
}

/* Reads one of the current page's visible rows. */
void
scan_row(PageScan *scan, int row, Key *keys)
{
	point_at(scan, scan->visible[row]);
	scan_tuple(scan, &scan->tuple, keys);
}

void
scan_end(PageScan *scan)
{
	ExecDropSingleTupleTableSlot(scan->slot);
	if (BufferIsValid(scan->buffer))
		ReleaseBuffer(scan->buffer);
	MemoryContextDelete(scan->garbage);
}
