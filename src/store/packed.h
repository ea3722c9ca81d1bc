/*
 * packed.h
 *		Packed pages: the pages of a queue, in which a small commit takes few bytes.
 */
#ifndef DCTSEL_PACKED_H
#define DCTSEL_PACKED_H

#include "store/entries.h"
#include "store/pages.h"

typedef struct PackedHints
{
	uint32 used; /* the records reach at least this far */
	uint32 rows;
} PackedHints;

/* The kinds of records, of which one can stand for several. */
#define RECORD_SHAPES 4

/* Turns pages back into pieces of entries. */
typedef struct Unpacker
{
	StringInfo pieces;
	int most_records; /* of a page; beyond that they are sampled.  0 for no limit. */
	int passed[RECORD_SHAPES];
	int to_pass[RECORD_SHAPES];
	uint64 random;
} Unpacker;

extern void packed_start(StorePage *page, const Entry *entry);
extern uint32 packed_end(const StorePage *page);
extern bool packed_append(Buffer buffer, Entry *entry, Logging logging);
extern bool packed_read(const StorePage *page, uint32 from, uint32 to, Unpacker *unpacker);

static inline PackedHints *
packed_hints(const StorePage *page)
{
	return (PackedHints *) ((char *) page - HINT_BYTES);
}

#endif
