/*
 * entries.c
 *		Writing entries, and adding up those that were committed.
 */
#include "store/entries.h"

#include "access/xact.h"

#include "server/transactions.h"

/* A sample of the deltas has about this many bytes. */
#define SAMPLE_BYTES ((size_t) 1024 * 1024)

/* Beyond this much memory, the points that were read are thinned. */
#define BACKLOG_BYTES (32 * 1024 * 1024)

/* An entry that is being put together, or waits to be decoded.  Others' pieces may lie between. */
typedef struct Assembly
{
	FullTransactionId xid;
	uint8 kind;
	StringInfoData bytes;
} Assembly;

/* Deltas of one form and about as many rows, of which one can stand for several. */
typedef struct Stratum
{
	int left;	/* that are yet to be passed */
	int weight; /* of the next one that is taken */
	int skip;	/* how many come before that one */
	int group;	/* how many are left of those that it stands for */
} Stratum;

static bool
is_plain(const Points *points)
{
	int64 rows = 0;

	if (points->n * points->ncolumns > MOST_PLAIN_KEYS || points->blurred != 0)
		return false;
	for (int i = 0; i < points->n; i++)
		rows += llabs(points->weights[i]);
	return rows <= MOST_PLAIN_KEYS;
}

/* For the current transaction.  It points into the changes. */
Entry
entry_make(const Changes *changes)
{
	const Points *points = &changes->points;
	Entry entry = {GetTopFullTransactionId(), FORM_DELTA, points, changes_gross(changes)};
	int64 net = points_total(points);

	/* A loss is worth the worker's attention as much as any number of rows. */
	if (changes->lost_until != 0)
		entry.rows += PG_UINT16_MAX;
	else if (changes->sums == NULL)
		entry.form = is_plain(points) ? FORM_PLAIN
					 : net > 0		  ? FORM_GROWS
					 : net < 0		  ? FORM_SHRINKS
									  : FORM_LEVEL;
	if (entry.form != FORM_PLAIN)
		entry.bytes = delta_encode(changes);
	return entry;
}

/* Writes a few points as a whole entry, and returns its bytes. */
size_t
entry_write_plain(FullTransactionId xid, const Points *points, char *into)
{
	size_t size = points->n * point_size(points->ncolumns);
	size_t weights_size = points->n * sizeof(int64);
	PieceHeader header = {xid, (uint16) size, true, FORM_PLAIN};

	memcpy(into, &header, PIECE_HEADER_BYTES);
	memcpy(into + PIECE_HEADER_BYTES, points->weights, weights_size);
	memcpy(into + PIECE_HEADER_BYTES + weights_size, points->keys, size - weights_size);
	return PIECE_HEADER_BYTES + size;
}

/* Moves as much of a delta as there is room for, and returns the bytes that this took. */
size_t
entry_write_piece(Entry *entry, char *into, size_t room)
{
	size_t size = Min(entry->bytes.size, room - PIECE_HEADER_BYTES);
	int magnitude = entry->form >= FORM_GROWS ? Min(bit_length(entry->rows), MAGNITUDES - 1) : 0;
	PieceHeader header = {entry->xid, (uint16) size, size == entry->bytes.size,
						  (uint8) (entry->form + FORMS * magnitude)};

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

/* Adds an entry, as if it had come "weight" times. */
static void
decode_entry(Backlog *backlog, uint8 kind, const char *data, size_t size, int weight)
{
	Points *points = &backlog->changes.points;
	int first = points->n;
	int64 lost;

	backlog->damaged |= kind == FORM_PLAIN
							? !decode_plain(data, size, points)
							: !delta_decode((const uint8 *) data, size, &backlog->changes, &lost);
	for (int i = first; weight > 1 && i < points->n; i++)
		points->weights[i] *= weight;
	points_limit(points, (int) (BACKLOG_BYTES / point_size(points->ncolumns)));
}

/* Decodes one delta, chosen at random, of each few in a row of a stratum. */
static void
decode_sample(Backlog *backlog, List *deltas)
{
	Stratum strata[MAGNITUDES * FORMS] = {0};
	uint64 random = 0;
	size_t total = 0;
	ListCell *cell;

	foreach(cell, deltas)
	{
		total += ((Assembly *) lfirst(cell))->bytes.len;
		strata[((Assembly *) lfirst(cell))->kind].left++;
	}
	foreach(cell, deltas)
	{
		const Assembly *delta = lfirst(cell);
		Stratum *stratum = &strata[delta->kind];

		CHECK_FOR_INTERRUPTS();
		if (stratum->group == 0)
		{
			stratum->weight = stratum->group = Min((int) (total / SAMPLE_BYTES) + 1, stratum->left);
			stratum->skip = (int) (next_uniform(&random) * stratum->group);
		}
		if (stratum->skip-- == 0)
			decode_entry(backlog, delta->kind, delta->bytes.data, delta->bytes.len,
						 stratum->weight);
		stratum->group--;
		stratum->left--;
	}
}

typedef struct Collector
{
	Backlog backlog;
	bool samples;
	List *partials;	 /* Assemblies whose last piece has not come yet */
	List *to_sample; /* whole ones */
} Collector;

static Assembly *
find_partial(List *partials, FullTransactionId xid)
{
	ListCell *cell;

	foreach(cell, partials)
		if (FullTransactionIdEquals(((Assembly *) lfirst(cell))->xid, xid))
			return lfirst(cell);
	return NULL;
}

static void
add_piece(Collector *collector, const PieceHeader *header, const char *data)
{
	Assembly *partial = find_partial(collector->partials, header->xid);
	bool is_sampled = collector->samples && header->kind >= FORM_GROWS;

	if (partial == NULL && header->is_last && !is_sampled)
	{
		decode_entry(&collector->backlog, header->kind, data, header->size, 1);
		return;
	}
	if (partial == NULL)
	{
		partial = palloc(sizeof(Assembly));
		*partial = (Assembly){header->xid, header->kind};
		partial->bytes.data = palloc(partial->bytes.maxlen = header->size + 1);
		collector->partials = lappend(collector->partials, partial);
	}
	appendBinaryStringInfo(&partial->bytes, data, header->size);
	if (!header->is_last)
		return;
	collector->partials = list_delete_ptr(collector->partials, partial);
	if (is_sampled)
		collector->to_sample = lappend(collector->to_sample, partial);
	else
	{
		decode_entry(&collector->backlog, partial->kind, partial->bytes.data, partial->bytes.len,
					 1);
		pfree(partial->bytes.data);
	}
}

/*
 * The snapshot must be older than the bytes, so that they have every piece of what it sees as
 * committed.
 */
Backlog
entries_read(const StringInfoData *pieces, int ncolumns, Snapshot snapshot, Decoding decoding)
{
	Collector collector = {.backlog.changes = changes_new(ncolumns),
						   .samples = decoding == DECODE_SAMPLE};
	Backlog *backlog = &collector.backlog;
	const char *end = pieces->data + pieces->len;
	const char *at = pieces->data;
	FullTransactionId next_xid = ReadNextFullTransactionId();
	StringInfoData unfinished;

	initStringInfo(&unfinished);
	for (; at + PIECE_HEADER_BYTES <= end; backlog->npieces++)
	{
		PieceHeader header;
		Outcome outcome;

		CHECK_FOR_INTERRUPTS();
		memcpy(&header, at, PIECE_HEADER_BYTES);
		if (at + PIECE_HEADER_BYTES + header.size > end || header.kind >= MAGNITUDES * FORMS)
			break;
		outcome = transaction_outcome(header.xid, next_xid, snapshot);
		if (outcome == OUTCOME_UNFINISHED)
			appendBinaryStringInfo(&unfinished, at, (int) PIECE_HEADER_BYTES + header.size);
		else if (outcome == OUTCOME_COMMITTED && decoding != DECODE_NOTHING)
			add_piece(&collector, &header, at + PIECE_HEADER_BYTES);
		else if (outcome == OUTCOME_FORGOTTEN)
			backlog->changes.lost_until = LOST_ALREADY;
		at += PIECE_HEADER_BYTES + header.size;
	}
	if (collector.to_sample != NIL)
		decode_sample(backlog, collector.to_sample);

	/* Its writer ran out of room or met an error midway. */
	if (collector.partials != NIL)
		backlog->changes.lost_until = LOST_ALREADY;
	backlog->damaged |= at != end;
	backlog->unfinished = (Bytes){(uint8 *) unfinished.data, unfinished.len};
	return *backlog;
}
