/*
 * packed.c
 *		Packed pages: the pages of a queue, in which a small commit takes few bytes.
 *
 * A commit logs its record and nothing else.  So the page does not say how full it is: its records
 * end at the first zero byte.  Each record starts with its length, or with PIECE_FOLLOWS.
 *
 * A page starts with a base: the transaction id and the keys of the commit that opened it.  A
 * packed record is a bit stream of the differences from those, and loses nothing:
 *
 *		its shape, 2 bits
 *		the transaction id
 *		for SHAPE_ANY, the number of points and their weights
 *		each key; after the first point, behind a bit that says if it repeats the one above
 *
 * A key's difference is its length in 6 bits, and then its bits but the highest.
 */
#include "store/packed.h"

#define MOST_RECORD_BYTES 254
#define PIECE_FOLLOWS 255

/* A delta does not start in a page with less room than this. */
#define LEAST_PIECE_BYTES 64

/* Enough for the worst plain entry, packed or not, and for the slack that a BitWriter wants. */
#define SCRATCH_BYTES (MOST_PLAIN_KEYS * 20 + 64)

#define SHAPE_BITS 2
#define XID_ORDER 8
#define LENGTH_BITS 6
#define LENGTH_NULL 62
#define LENGTH_WHOLE 63

typedef enum Shape
{
	SHAPE_INSERT,
	SHAPE_DELETE,
	SHAPE_UPDATE,
	SHAPE_ANY
} Shape;

typedef struct Base
{
	FullTransactionId xid;
	uint32 ncolumns;
	Key keys[FLEXIBLE_ARRAY_MEMBER];
} Base;

static const Base *
base_of(const StorePage *page)
{
	return (const Base *) page->data;
}

static uint32
first_record(const StorePage *page)
{
	return offsetof(Base, keys) + Min(base_of(page)->ncolumns, MAX_COLUMNS) * sizeof(Key);
}

/* Makes a page of zeros an empty packed page, which suits entries like the given one. */
void
packed_start(StorePage *page, const Entry *entry)
{
	const Points *points = entry->points;
	Base *base = (Base *) page->data;

	page->size = SIZE_PACKED;
	base->xid = entry->xid;
	base->ncolumns = points->ncolumns;
	for (int c = 0; points->n > 0 && c < points->ncolumns; c++)
		if (point_keys(points, points->n - 1)[c] != KEY_NULL)
			base->keys[c] = point_keys(points, points->n - 1)[c];
}

/* Where the record after this one starts.  In a damaged page that may be past the end. */
static inline uint32
next_record(const StorePage *page, uint32 at)
{
	uint8 length = (uint8) page->data[at];
	uint16 size = 0;

	if (length != PIECE_FOLLOWS)
		return at + 1 + length;
	if (at + 1 + PIECE_HEADER_BYTES <= PAGE_DATA_BYTES)
		memcpy(&size, page->data + at + 1 + offsetof(PieceHeader, size), sizeof size);
	return at + 1 + PIECE_HEADER_BYTES + size;
}

/* Where the records end. */
uint32
packed_end(const StorePage *page)
{
	uint32 at = Max(packed_hints(page)->used, first_record(page));

	while (at < PAGE_DATA_BYTES && page->data[at] != 0)
		at = next_record(page, at);
	return Min(at, PAGE_DATA_BYTES);
}

static Shape
shape_of(const Points *points)
{
	const int64 *weights = points->weights;

	if (points->n == 1 && llabs(weights[0]) == 1)
		return weights[0] > 0 ? SHAPE_INSERT : SHAPE_DELETE;
	return points->n == 2 && weights[0] == -1 && weights[1] == 1 ? SHAPE_UPDATE : SHAPE_ANY;
}

static void
put_key(BitWriter *writer, Key key, Key base)
{
	uint64 difference = fold_sign((int64) ((uint64) key - (uint64) base));
	int length = bit_length(difference);

	if (key == KEY_NULL)
		put_bits(writer, LENGTH_NULL, LENGTH_BITS);
	else if (length >= LENGTH_NULL)
	{
		put_bits(writer, LENGTH_WHOLE, LENGTH_BITS);
		put_bits(writer, difference, 64);
	}
	else
	{
		put_bits(writer, length, LENGTH_BITS);
		put_bits(writer, difference, Max(length - 1, 0));
	}
}

static Key
get_key(BitReader *reader, Key base)
{
	int length = (int) get_bits(reader, LENGTH_BITS);
	uint64 difference = 0;

	if (length == LENGTH_NULL)
		return KEY_NULL;
	if (length == LENGTH_WHOLE)
		difference = get_bits(reader, 64);
	else if (length > 0)
		difference = UINT64_C(1) << (length - 1) | get_bits(reader, length - 1);
	return (Key) ((uint64) base + (uint64) unfold_sign(difference));
}

/* Makes the record of a plain entry, in SCRATCH_BYTES of zeros.  Returns its size. */
static size_t
pack(const Base *base, const Entry *entry, char *record)
{
	const Points *points = entry->points;
	BitWriter writer = {(uint8 *) record + 1, SCRATCH_BYTES - 1, 0};
	Shape shape = shape_of(points);
	size_t size;

	put_bits(&writer, shape, SHAPE_BITS);
	put_code(&writer,
			 fold_sign((int64) (U64FromFullTransactionId(entry->xid) -
								U64FromFullTransactionId(base->xid))),
			 XID_ORDER);
	if (shape == SHAPE_ANY)
		put_code(&writer, points->n, 2);
	for (int i = 0; shape == SHAPE_ANY && i < points->n; i++)
		put_code(&writer, fold_sign(points->weights[i]), 2);
	for (int k = 0; k < points->n * points->ncolumns; k++)
	{
		bool repeats =
			k >= points->ncolumns && points->keys[k] == points->keys[k - points->ncolumns];

		if (k >= points->ncolumns)
			put_bits(&writer, repeats, 1);
		if (!repeats)
			put_key(&writer, points->keys[k], base->keys[k % points->ncolumns]);
	}
	size = (writer.at + 7) / 8;
	record[0] = (char) (size <= MOST_RECORD_BYTES ? size : PIECE_FOLLOWS);
	return 1 +
		   (size <= MOST_RECORD_BYTES ? size : entry_write_plain(entry->xid, points, record + 1));
}

/*
 * Appends to a locked page what fits of an entry, and returns whether that was the last of it. This
 * raises no error.
 */
bool
packed_append(Buffer buffer, Entry *entry, Logging logging)
{
	StorePage *page = page_in_buffer(buffer);
	PackedHints *hints = packed_hints(page);
	uint32 end = packed_end(page);
	size_t room = PAGE_DATA_BYTES - end;
	char record[PAGE_DATA_BYTES];
	size_t size;

	if (entry->form == FORM_PLAIN)
	{
		memset(record, 0, SCRATCH_BYTES);
		if ((size = pack(base_of(page), entry, record)) > room)
			return false;
	}
	else
	{
		if (room < LEAST_PIECE_BYTES)
			return false;
		record[0] = (char) PIECE_FOLLOWS;
		size = 1 + entry_write_piece(entry, record + 1, room - 1);
	}
	page_write(buffer, page->data + end, record, size, logging);
	hints->used = end + size;
	if (entry->bytes.size > 0)
		return false;
	hints->rows = (uint32) Min(hints->rows + entry->rows, PG_UINT32_MAX);
	return true;
}

/* Appends a packed record as a plain entry that has come "weight" times. */
static bool
unpack(const StorePage *page, uint32 at, int weight, StringInfo pieces)
{
	const Base *base = base_of(page);
	BitReader reader = {(const uint8 *) page->data + at + 1, PAGE_DATA_BYTES - at - 1};
	Shape shape = (Shape) get_bits(&reader, SHAPE_BITS);
	uint64 xid = U64FromFullTransactionId(base->xid) + unfold_sign(get_code(&reader, XID_ORDER));
	uint64 n = shape == SHAPE_ANY ? get_code(&reader, 2) : shape == SHAPE_UPDATE ? 2 : 1;
	int ncolumns = (int) base->ncolumns;
	Key keys[MOST_PLAIN_KEYS];
	int64 weights[MOST_PLAIN_KEYS];
	Points points = {.ncolumns = ncolumns, .n = (int) n, .keys = keys, .weights = weights};

	if (n > (uint64) (MOST_PLAIN_KEYS / ncolumns))
		return false;
	for (int i = 0; i < points.n; i++)
		weights[i] = weight * (shape == SHAPE_ANY				 ? unfold_sign(get_code(&reader, 2))
							   : shape == SHAPE_INSERT || i == 1 ? 1
																 : -1);
	for (int c = 0; points.n > 0 && c < ncolumns; c++)
		keys[c] = get_key(&reader, base->keys[c]);
	for (int k = ncolumns; k < points.n * ncolumns; k++)
		keys[k] =
			get_bits(&reader, 1) ? keys[k - ncolumns] : get_key(&reader, base->keys[k % ncolumns]);
	enlargeStringInfo(pieces, SCRATCH_BYTES);
	pieces->len +=
		(int) entry_write_plain(FullTransactionIdFromU64(xid), &points, pieces->data + pieces->len);
	return !reader.bad && (reader.at + 7) / 8 == (uint8) page->data[at];
}

/* How many records of a page one must stand for, on average. */
static int
sampling_stride(const StorePage *page, uint32 from, uint32 to, int most_records)
{
	int nrecords = 0;

	for (uint32 at = from; most_records > 0 && at < to; at = next_record(page, at))
		nrecords++;
	return nrecords > most_records ? (nrecords + most_records - 1) / most_records : 1;
}

/*
 * Appends the records between two offsets as pieces.  In a sample, each record that is taken stands
 * for those of its shape that were passed over since the last.  Returns false if they are damaged.
 */
bool
packed_read(const StorePage *page, uint32 from, uint32 to, Unpacker *unpacker)
{
	uint32 start = Max(from, first_record(page));
	int stride = sampling_stride(page, start, to, unpacker->most_records);

	if (base_of(page)->ncolumns < 1 || base_of(page)->ncolumns > MAX_COLUMNS)
		return false;
	for (uint32 at = start, next; at < to; at = next)
	{
		Shape shape;

		if ((next = next_record(page, at)) > to || page->data[at] == 0)
			return false;
		if ((uint8) page->data[at] == PIECE_FOLLOWS)
		{
			appendBinaryStringInfo(unpacker->pieces, page->data + at + 1, (int) (next - at - 1));
			continue;
		}
		shape = (Shape) (page->data[at + 1] & (RECORD_SHAPES - 1));
		if (unpacker->passed[shape]++ < unpacker->to_pass[shape] && stride > 1)
			continue;
		if (!unpack(page, at, unpacker->passed[shape], unpacker->pieces))
			return false;
		unpacker->passed[shape] = 0;
		unpacker->to_pass[shape] =
			stride > 1 ? (int) (next_uniform(&unpacker->random) * (2 * stride - 1)) : 0;
	}
	return true;
}
