/*
 * bits.c
 *		Writing and reading bit streams, and the checksum that ends each.
 */
#include "spectrum/space/bits.h"

#define CHECKSUM_BYTES 4
#define ORDER_BITS 6

/* The same on every machine and in every release: checksums and text keys are stored. */
uint64_t
hash_bytes_portably(const uint8_t *data, size_t size)
{
	uint64_t hash = size;
	uint8_t tail[8] = {0};

	for (; size >= 8; data += 8, size -= 8)
		hash = mix_bits(hash ^ load_little_endian(data));
	memcpy(tail, data, size);
	return mix_bits(mix_bits(hash) ^ load_little_endian(tail));
}

BitWriter
writer_new(void)
{
	const size_t room = 128;

	return (BitWriter){.data = NEW_ZEROED(uint8_t, room), .room = room};
}

/* Frees what was written only to be measured, and returns its size in bytes. */
size_t
writer_discard(BitWriter *writer)
{
	host_free(writer->data);
	return (writer->at + 7) / 8;
}

void
put_bits(BitWriter *writer, uint64_t value, int width)
{
	uint8_t *next;
	int used = (int) (writer->at % 8);

	if (writer->at / 8 + 16 > writer->room)
	{
		writer->data = RESIZE(writer->data, uint8_t, 2 * writer->room);
		memset(writer->data + writer->room, 0, writer->room);
		writer->room *= 2;
	}
	if (width < 64)
		value &= (UINT64_C(1) << width) - 1;
	next = writer->data + writer->at / 8;
	*next++ |= (uint8_t) (value << used);
	for (value >>= 8 - used; value; value >>= 8)
		*next++ = (uint8_t) value;
	writer->at += width;
}

void
put_code(BitWriter *writer, uint64_t value, int order)
{
	int excess = bit_length(value >> order);

	put_bits(writer, 0, excess);
	put_bits(writer, 1, 1);
	put_bits(writer, value, order + MAX_OF(excess - 1, 0));
}

/*
 * The order whose codes are shortest together.  Raising it by one costs a bit for each number that
 * is no longer than it, and saves one for each that is longer by two or more.
 */
int
best_code_order(const uint64_t *values, int n)
{
	int of_length[65] = {0};
	int order = 64;
	int shorter;

	for (int i = 0; i < n; i++)
	{
		of_length[bit_length(values[i])]++;
		order = MIN_OF(order, MAX_OF(bit_length(values[i]) - 1, 0));
	}
	for (shorter = of_length[order]; order < 63 && shorter < n - shorter - of_length[order + 1];)
		shorter += of_length[++order];
	return order;
}

/* Writes numbers in the code that is shortest for them.  The reader must know how many. */
void
put_list(BitWriter *writer, const uint64_t *values, int n)
{
	int best;

	if (n == 0)
		return;
	best = best_code_order(values, n);
	put_bits(writer, best, ORDER_BITS);
	for (int i = 0; i < n; i++)
		put_code(writer, values[i], best);
}

void
put_double(BitWriter *writer, double value)
{
	uint64_t bits;

	memcpy(&bits, &value, sizeof bits);
	put_bits(writer, bits, 64);
}

/* Pads to a whole byte and appends the checksum. */
Bytes
writer_seal(BitWriter *writer)
{
	put_bits(writer, 0, (int) (-writer->at % 8));
	put_bits(writer, hash_bytes_portably(writer->data, writer->at / 8), 8 * CHECKSUM_BYTES);
	return (Bytes){writer->data, writer->at / 8};
}

/* A reader of what precedes the checksum; bad from the start if that does not match. */
BitReader
reader_unseal(const uint8_t *data, size_t size)
{
	BitReader reader = {.data = data, .size = size};
	uint32_t stored;

	if (size < CHECKSUM_BYTES)
		return (BitReader){.data = data, .bad = true};
	size -= CHECKSUM_BYTES;
	reader.at = 8 * size;
	stored = (uint32_t) get_bits(&reader, 8 * CHECKSUM_BYTES);
	if (stored != (uint32_t) hash_bytes_portably(data, size))
		return (BitReader){.data = data, .bad = true};
	return (BitReader){.data = data, .size = size};
}

uint64_t
get_bits_slowly(BitReader *reader, int width)
{
	uint64_t value = 0;

	if (reader->at + width > 8 * reader->size)
	{
		reader->bad = true;
		return 0;
	}
	for (int done = 0; done < width; done++, reader->at++)
		value |= (uint64_t) ((reader->data[reader->at / 8] >> (reader->at % 8)) & 1) << done;
	return value;
}

uint64_t
get_code_slowly(BitReader *reader, int order)
{
	int excess = 0;

	while (!reader->bad && get_bits_slowly(reader, 1) == 0)
		if (order + ++excess > 64)
			reader->bad = true;
	if (reader->bad)
		return 0;
	if (excess == 0)
		return get_bits(reader, order);
	return get_bits(reader, order + excess - 1) | (UINT64_C(1) << (order + excess - 1));
}

/* A code of order 0, which must not exceed "most". */
uint64_t
get_bounded(BitReader *reader, uint64_t most)
{
	uint64_t value = get_code(reader, 0);

	reader->bad |= value > most;
	return reader->bad ? 0 : value;
}

/* How many items follow.  They must fit the rest of the stream, which bounds what is allocated. */
int
get_count(BitReader *reader, int most, int bits_each)
{
	size_t fitting = (8 * reader->size - reader->at) / bits_each;

	return (int) get_bounded(reader, MIN_OF((size_t) most, fitting));
}

void
get_list(BitReader *restrict reader, uint64_t *restrict values, int n)
{
	int order = n > 0 ? (int) get_bits(reader, ORDER_BITS) : 0;

	for (int i = 0; i < n; i++)
		values[i] = get_code(reader, order);
}

/* Stored doubles are finite. */
double
get_double(BitReader *reader)
{
	uint64_t bits = get_bits(reader, 64);
	double value;

	memcpy(&value, &bits, sizeof value);
	reader->bad |= !isfinite(value);
	return reader->bad ? 0 : value;
}

/* Whether all went well and only padding is left. */
bool
reader_finished(const BitReader *reader)
{
	return !reader->bad && (reader->at + 7) / 8 == reader->size;
}
