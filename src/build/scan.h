/*
 * scan.h
 *		Reading the visible rows of a heap, page by page.
 */
#ifndef DCTSEL_SCAN_H
#define DCTSEL_SCAN_H

#include "server/compat.h"

#include "access/htup_details.h"
#include "catalog/reader.h"
#include "storage/bufmgr.h"

typedef struct PageScan
{
	Relation table;
	Snapshot snapshot;
	BufferAccessStrategy strategy;
	TupleTableSlot *slot;
	HeapTupleData tuple;
	RowReader reader;
	MemoryContext garbage;
	Buffer buffer;
	int nvisible;
	OffsetNumber visible[MaxHeapTuplesPerPage];
} PageScan;

extern PageScan *scan_begin(Relation table, const Definition *definition, Snapshot snapshot);
extern int scan_page(PageScan *scan, BlockNumber page);
extern void scan_row(PageScan *scan, int row, Key *keys);
extern void scan_tuple(PageScan *scan, HeapTuple tuple, Key *keys);
extern void scan_end(PageScan *scan);

#endif
