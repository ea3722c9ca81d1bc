/*
 * entries.h
 *		Entries: one transaction's changes to one statistic, as bytes in a queue.
 */
#ifndef DCTSEL_ENTRIES_H
#define DCTSEL_ENTRIES_H

#include "server/compat.h"

#include "access/transam.h"
#include "lib/stringinfo.h"
#include "utils/snapshot.h"

#include "spectrum/changes.h"

/* An entry that does not fit its page is cut into pieces.  Each starts with this, unaligned. */
typedef struct PieceHeader
{
	FullTransactionId xid;
	uint16 size; /* of what follows */
	bool is_last;
	bool is_plain; /* weights and keys as they are in memory, which is quicker than a delta */
} PieceHeader;

#define PIECE_HEADER_BYTES (offsetof(PieceHeader, is_plain) + sizeof(bool))

/* An entry, or the part of it that is yet to be written. */
typedef struct Entry
{
	FullTransactionId xid;
	bool is_plain;
	Bytes bytes;
} Entry;

/* What some entries amount to, under one snapshot. */
typedef struct Backlog
{
	Changes changes;  /* of the committed ones */
	Bytes unfinished; /* the pieces of those whose transactions have not ended */
	int npieces;
	bool damaged;
} Backlog;

extern Entry entry_make(const Changes *changes);
extern size_t entry_write_piece(Entry *entry, char *into, size_t room);
extern Backlog entries_read(const StringInfoData *pieces, int ncolumns, Snapshot snapshot,
							bool decode);

#endif
