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

/* What an entry's bytes are.  The numbers are stored. */
typedef enum Form
{
	FORM_DELTA = 0, /* one that a sample of the entries must not leave out */
	FORM_PLAIN = 1, /* weights and keys as they are in memory, which is quicker than a delta */

	/* Deltas of points alone, by what they do to the table's size. */
	FORM_GROWS = 2,
	FORM_SHRINKS = 3,
	FORM_LEVEL = 4,
	FORMS
} Form;

/* An entry that does not fit its page is cut into pieces.  Each starts with this, unaligned. */
typedef struct PieceHeader
{
	FullTransactionId xid;
	uint16 size; /* of what follows */
	bool is_last;
	uint8 kind; /* its form, plus FORMS times its magnitude if it may be left out of a sample */
} PieceHeader;

#define PIECE_HEADER_BYTES (offsetof(PieceHeader, kind) + sizeof(uint8))

/* An entry's magnitude is the number of bits in its number of rows, and is less than this. */
#define MAGNITUDES 48

/* A plain entry has no more keys than this, and no more rows, so that one is much like another. */
#define MOST_PLAIN_KEYS (2 * MAX_COLUMNS)

/* An entry, or the part of it that is yet to be written. */
typedef struct Entry
{
	FullTransactionId xid;
	Form form;
	const Points *points;
	int64 rows;	 /* inserted plus deleted */
	Bytes bytes; /* what is left of a delta */
} Entry;

/* What some entries amount to, under one snapshot. */
typedef struct Backlog
{
	Changes changes;  /* of the committed ones */
	Bytes unfinished; /* the pieces of those whose transactions have not ended */
	int npieces;
	bool damaged;
} Backlog;

typedef enum Decoding
{
	DECODE_ALL,
	DECODE_SAMPLE, /* if there is much, then some entries that stand for the rest */
	DECODE_NOTHING /* only the unfinished entries are collected */
} Decoding;

extern Entry entry_make(const Changes *changes);
extern size_t entry_write_piece(Entry *entry, char *into, size_t room);
extern size_t entry_write_plain(FullTransactionId xid, const Points *points, char *into);
extern Backlog entries_read(const StringInfoData *pieces, int ncolumns, Snapshot snapshot,
							Decoding decoding);

#endif
