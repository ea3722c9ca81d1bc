/*
 * entries.c
 *		Writing entries, and adding up those that were committed.
 */
#include "store/entries.h"

#include "access/xact.h"

#include "server/transactions.h"

#define MOST_PLAIN_POINTS 16

/* Beyond this much memory, the points that were read are thinned. */
#define BACKLOG_BYTES (32 * 1024 * 1024)

/* An entry whose last piece has not come yet.  Others' pieces may lie between its own. */
typedef struct Partial
{
	FullTransactionId xid;
	StringInfoData bytes;
} Partial;

/* For the current transaction. */
Entry
entry_make(const Changes *changes)
{
	const Points *points = &changes->points;
	size_t weights_size = points->n * sizeof(int64);
	Entry entry = {.xid = GetTopFullTransactionId()};

	entry.is_plain = points->n <= MOST_PLAIN_POINTS && points->blurred == 0 &&
					 changes->sums == NULL && changes->lost_until == 0;
	if (!entry.is_plain)
	{
		entry.bytes = delta_encode(changes);
		return entry;
	}
	entry.bytes.size = points->n * point_size(points->ncolumns);
	entry.bytes.data = palloc(entry.bytes.size);
	memcpy(entry.bytes.data, points->weights, weights_size);
	memcpy(entry.bytes.data + weights_size, points->keys, entry.bytes.size - weights_size);
	return entry;
}

/* Moves as much of an entry as there is room for, and returns the bytes that this took. */
size_t
entry_write_piece(Entry *entry, char *into, size_t room)
{
	size_t size = Min(entry->bytes.size, room - PIECE_HEADER_BYTES);
	PieceHeader header = {entry->xid, (uint16) size, size == entry->bytes.size, entry->is_plain};

	memcpy(into, &header, PIECE_HEADER_BYTES);
	memcpy(into + PIECE_HEADER_BYTES, entry->bytes.data, size);
	entry->bytes.data += size;
	entry->bytes.size -= size;
	return PIECE_HEADER_BYTES + size;
}

static bool
decode_plain(const char *data, size_t size, Points *into)
{
	size_t n = size / point_size(into->ncolumns);
	size_t keys_size = into->ncolumns * sizeof(Key);

	for (size_t i = 0; i < n; i++)
	{
		Key keys[MAX_COLUMNS];
		int64 weight;

		memcpy(&weight, data + i * sizeof weight, sizeof weight);
		memcpy(keys, data + n * sizeof weight + i * keys_size, keys_size);
		if (weight < -MAX_ROWS || weight > MAX_ROWS)
			return false;
		points_add(into, keys, weight);
	}
	return size % point_size(into->ncolumns) == 0;
}

static void
decode_entry(Backlog *backlog, bool is_plain, const char *data, size_t size)
{
	Points *points = &backlog->changes.points;
	int64 lost;

	backlog->damaged |= is_plain
							? !decode_plain(data, size, points)
							: !delta_decode((const uint8 *) data, size, &backlog->changes, &lost);
	points_limit(points, (int) (BACKLOG_BYTES / point_size(points->ncolumns)));
}

static Partial *
find_partial(List *partials, FullTransactionId xid)
{
	ListCell *cell;

	foreach(cell, partials)
		if (FullTransactionIdEquals(((Partial *) lfirst(cell))->xid, xid))
			return lfirst(cell);
	return NULL;
}

/* Returns the entries that are still partial. */
static List *
add_piece(Backlog *backlog, List *partials, const PieceHeader *header, const char *data)
{
	Partial *partial = find_partial(partials, header->xid);

	if (partial == NULL && header->is_last)
	{
		decode_entry(backlog, header->is_plain, data, header->size);
		return partials;
	}
	if (partial == NULL)
	{
		partial = palloc(sizeof(Partial));
		partial->xid = header->xid;
		initStringInfo(&partial->bytes);
		partials = lappend(partials, partial);
	}
	appendBinaryStringInfo(&partial->bytes, data, header->size);
	if (!header->is_last)
		return partials;
	decode_entry(backlog, header->is_plain, partial->bytes.data, partial->bytes.len);
	pfree(partial->bytes.data);
	return list_delete_ptr(partials, partial);
}

/*
 * The snapshot must be older than the bytes, so that they have every piece of what it sees as
 * committed.  Without "decode", only the unfinished entries are collected.
 */
Backlog
entries_read(const StringInfoData *pieces, int ncolumns, Snapshot snapshot, bool decode)
{
	Backlog backlog = {.changes = changes_new(ncolumns)};
	const char *end = pieces->data + pieces->len;
	const char *at = pieces->data;
	FullTransactionId next_xid = ReadNextFullTransactionId();
	StringInfoData unfinished;
	List *partials = NIL;

	initStringInfo(&unfinished);
	for (; at + PIECE_HEADER_BYTES <= end; backlog.npieces++)
	{
		PieceHeader header;
		Outcome outcome;

		CHECK_FOR_INTERRUPTS();
		memcpy(&header, at, PIECE_HEADER_BYTES);
		if (at + PIECE_HEADER_BYTES + header.size > end)
			break;
		outcome = transaction_outcome(header.xid, next_xid, snapshot);
		if (outcome == OUTCOME_UNFINISHED)
			appendBinaryStringInfo(&unfinished, at, (int) PIECE_HEADER_BYTES + header.size);
		else if (outcome == OUTCOME_COMMITTED && decode)
			partials = add_piece(&backlog, partials, &header, at + PIECE_HEADER_BYTES);
		else if (outcome == OUTCOME_FORGOTTEN)
			backlog.changes.lost_until = LOST_ALREADY;
		at += PIECE_HEADER_BYTES + header.size;
	}

	/* Its writer ran out of room or met an error midway. */
	if (partials != NIL)
		backlog.changes.lost_until = LOST_ALREADY;
	backlog.damaged |= at != end;
	backlog.unfinished = (Bytes){(uint8 *) unfinished.data, unfinished.len};
	return backlog;
}
