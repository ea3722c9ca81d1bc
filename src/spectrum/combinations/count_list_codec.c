/*
 * count_list_codec.c
 *		The stored form of a count list, which can be searched without decoding it.
 *
 * The universe is cut into equal buckets of about BUCKET_ENTRIES entries, and a table tells where
 * each bucket ends.  An entry is its distance from the fingerprint before, and its level.
 */
#include "spectrum/combinations/count_list.h"

#define BUCKET_ENTRIES 32
#define CODE_ORDER_BITS 5
#define LEAST_ENTRY_BITS 2

static int
count_buckets(const CountList *list)
{
	return list->n / BUCKET_ENTRIES + 1;
}

/* All positions of a combination are in one bucket. */
static uint32_t
bucket_width(const CountList *list)
{
	return ((list->universe >> list->position_bits) / count_buckets(list) + 1)
		   << list->position_bits;
}

static int
median_level(const CountList *list)
{
	int of_level[MAX_LEVEL + 1] = {0};
	int level = 0;

	for (int i = 0; i < list->n; i++)
		of_level[rows_to_level(MAX_OF(list->entries[i].rows, 0))]++;
	for (int passed = of_level[0]; 2 * passed < list->n;)
		passed += of_level[++level];
	return level;
}

/* Turns the entries into the two numbers that are stored for each, and chooses their codes. */
static PackedEntries
number_entries(const CountList *list, uint64_t *steps, uint64_t *levels)
{
	PackedEntries packed = {.usual_level = median_level(list)};
	uint32_t width = bucket_width(list);
	uint32_t next = 0;

	for (int i = 0; i < list->n; i++)
	{
		uint32_t fingerprint = list->entries[i].fingerprint;

		steps[i] = fingerprint - MAX_OF(next, fingerprint - fingerprint % width);
		levels[i] = fold_sign(rows_to_level(list->entries[i].rows) - packed.usual_level);
		next = fingerprint + 1;
	}
	packed.step_order = best_code_order(steps, list->n);
	packed.level_order = best_code_order(levels, list->n);
	for (int i = 0; i < list->n; i++)
		packed.bits +=
			code_length(steps[i], packed.step_order) + code_length(levels[i], packed.level_order);
	return packed;
}

static void
write_entries(BitWriter *writer, const CountList *list)
{
	uint64_t *steps = NEW_ARRAY(uint64_t, list->n);
	uint64_t *levels = NEW_ARRAY(uint64_t, list->n);
	PackedEntries packed = number_entries(list, steps, levels);
	uint32_t width = bucket_width(list);
	size_t end = 0;

	put_code(writer, packed.usual_level, 0);
	put_bits(writer, packed.step_order, CODE_ORDER_BITS);
	put_bits(writer, packed.level_order, CODE_ORDER_BITS);
	put_code(writer, packed.bits, 0);
	for (int bucket = 0, i = 0; bucket < count_buckets(list); bucket++)
	{
		for (; i < list->n && list->entries[i].fingerprint / width == (uint32_t) bucket; i++)
			end += code_length(steps[i], packed.step_order) +
				   code_length(levels[i], packed.level_order);
		put_bits(writer, end, bit_length(packed.bits));
	}
	for (int i = 0; i < list->n; i++)
	{
		put_code(writer, steps[i], packed.step_order);
		put_code(writer, levels[i], packed.level_order);
	}
	host_free(steps);
	host_free(levels);
}

void
count_list_write(BitWriter *writer, const CountList *list)
{
	put_bits(writer, list->position_bits > 0, 1);
	put_code(writer, list->universe >> list->position_bits, 0);
	put_code(writer, list->n, 0);
	if (list->n > 0)
		write_entries(writer, list);
}

size_t
count_list_stored_size(const CountList *list)
{
	BitWriter writer = writer_new();

	count_list_write(&writer, list);
	return writer_discard(&writer);
}

static size_t
table_bits(const CountList *list)
{
	return (size_t) count_buckets(list) * bit_length(list->packed.bits);
}

/* The entries are left packed. */
void
count_list_read(BitReader *reader, CountList *list)
{
	PackedEntries *packed = &list->packed;

	*list = (CountList){.position_bits = get_bits(reader, 1) ? POSITION_BITS : 0};
	list->universe = (uint32_t) get_bounded(reader, MAX_UNIVERSE >> list->position_bits)
					 << list->position_bits;
	list->n = get_count(reader, (int) MIN_OF(list->universe, MAX_LIST_ENTRIES), LEAST_ENTRY_BITS);
	if (list->n == 0)
		return;
	packed->usual_level = (int) get_bounded(reader, MAX_LEVEL);
	packed->step_order = (int) get_bits(reader, CODE_ORDER_BITS);
	packed->level_order = (int) get_bits(reader, CODE_ORDER_BITS);
	packed->bits = get_bounded(reader, 8 * reader->size);
	packed->reader = *reader;
	reader->bad |= reader->at + table_bits(list) + packed->bits > 8 * reader->size;
	if (!reader->bad)
		reader->at += table_bits(list) + packed->bits;
}

/* Reads the entries of one bucket. */
typedef struct BucketReader
{
	BitReader reader;
	size_t end;
	uint64_t next;	/* the least fingerprint that the next entry may have */
	uint64_t limit; /* the least that lies beyond the bucket */
	int level;		/* of the entry last read */
} BucketReader;

static BucketReader
bucket_open(const CountList *list, int number)
{
	const PackedEntries *packed = &list->packed;
	int width = bit_length(packed->bits);
	size_t first = packed->reader.at + table_bits(list);
	BucketReader bucket = {.reader = packed->reader,
						   .next = (uint64_t) number * bucket_width(list)};
	size_t start;
	size_t end;

	bucket.reader.at += (size_t) MAX_OF(number - 1, 0) * width;
	start = number > 0 ? get_bits(&bucket.reader, width) : 0;
	end = get_bits(&bucket.reader, width);
	bucket.reader.bad |= start > end || end > packed->bits;
	bucket.reader.at = first + start;
	bucket.end = first + end;
	bucket.limit = MIN_OF(bucket.next + bucket_width(list), list->universe);
	return bucket;
}

/* Returns false at the bucket's end, and at an entry that makes no sense. */
static inline bool
bucket_next(BucketReader *bucket, const PackedEntries *packed, uint32_t *fingerprint)
{
	uint64_t step;
	uint64_t code;
	int64_t level;

	if (bucket->reader.bad || bucket->reader.at >= bucket->end)
		return false;
	step = get_code(&bucket->reader, packed->step_order);
	code = get_code(&bucket->reader, packed->level_order);
	level = packed->usual_level + unfold_sign(MIN_OF(code, UINT32_MAX));
	bucket->next += MIN_OF(step, MAX_UNIVERSE) + 1;
	bucket->reader.bad |= bucket->next > bucket->limit || level < -MAX_LEVEL || level > MAX_LEVEL;
	if (bucket->reader.bad)
		return false;
	bucket->level = (int) level;
	*fingerprint = (uint32_t) (bucket->next - 1);
	return true;
}

void
count_list_search_packed(const CountList *list, CountSearch *search)
{
	BucketReader bucket = bucket_open(list, (int) (search->first / bucket_width(list)));
	uint32_t fingerprint;

	while (bucket_next(&bucket, &list->packed, &fingerprint) && fingerprint <= search->last)
		if (fingerprint >= search->first)
			count_search_add(search, fingerprint, level_to_rows(bucket.level));
}

/* Returns false if the entries make no sense. */
bool
count_list_unpack(CountList *list)
{
	int n = 0;

	list->entries = NEW_ARRAY(CountEntry, list->n);
	for (int number = 0; list->n > 0 && number < count_buckets(list); number++)
	{
		BucketReader bucket = bucket_open(list, number);
		uint32_t fingerprint;

		while (n < list->n && bucket_next(&bucket, &list->packed, &fingerprint))
			list->entries[n++] = (CountEntry){fingerprint, (float) level_to_rows(bucket.level)};
		if (bucket.reader.bad || bucket.reader.at != bucket.end)
			return false;
	}
	return n == list->n;
}
