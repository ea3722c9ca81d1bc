/*
 * bits.h
 *		The bit streams that stored values are made of.
 *
 * Bits fill each byte from its lowest, so a stream means the same on every machine.  Most numbers
 * are exponential-Golomb codes: as many zeros as the number's length exceeds the code's order, a
 * one, and then the number's bits.  Reading never fails; it sets "bad" and yields zeros.
 */
#ifndef DCTSEL_BITS_H
#define DCTSEL_BITS_H

#include "spectrum/space/base.h"

typedef struct Bytes
{
	uint8_t *data;
	size_t size;
} Bytes;

typedef struct BitWriter
{
	uint8_t *data;
	size_t room; /* bytes */
	size_t at;	 /* bits */
} BitWriter;

typedef struct BitReader
{
	const uint8_t *data;
	size_t size; /* bytes */
	size_t at;	 /* bits */
	bool bad;
} BitReader;

static inline uint64_t
load_little_endian(const uint8_t *data)
{
	uint64_t word;

	memcpy(&word, data, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
	word = __builtin_bswap64(word);
#endif
	return word;
}

static inline int
bit_length(uint64_t value)
{
	return value ? 64 - __builtin_clzll(value) : 0;
}

static inline int
code_length(uint64_t value, int order)
{
	int excess = bit_length(value >> order);

	return order + (excess ? 2 * excess : 1);
}

/* Interleaves the signs, so that numbers near zero get short codes. */
static inline uint64_t
fold_sign(int64_t value)
{
	return ((uint64_t) value << 1) ^ (value < 0 ? UINT64_MAX : 0);
}

static inline int64_t
unfold_sign(uint64_t value)
{
	return (int64_t) ((value >> 1) ^ (0 - (value & 1)));
}

extern uint64_t hash_bytes_portably(const uint8_t *data, size_t size);

extern int best_code_order(const uint64_t *values, int n);

extern BitWriter writer_new(void);
extern size_t writer_discard(BitWriter *writer);
extern void put_bits(BitWriter *writer, uint64_t value, int width);
extern void put_code(BitWriter *writer, uint64_t value, int order);
extern void put_list(BitWriter *writer, const uint64_t *values, int n);
extern void put_double(BitWriter *writer, double value);
extern Bytes writer_seal(BitWriter *writer);

extern BitReader reader_unseal(const uint8_t *data, size_t size);
extern uint64_t get_bits_slowly(BitReader *reader, int width);
extern uint64_t get_code_slowly(BitReader *reader, int order);
extern uint64_t get_bounded(BitReader *reader, uint64_t most);
extern int get_count(BitReader *reader, int most, int bits_each);
extern void get_list(BitReader *reader, uint64_t *values, int n);
extern double get_double(BitReader *reader);
extern bool reader_finished(const BitReader *reader);

/* One load yields at least this many bits, wherever in a byte they start. */
#define BITS_PER_LOAD 56

static inline uint64_t
get_bits(BitReader *reader, int width)
{
	uint64_t word;

	if (width > BITS_PER_LOAD || reader->at / 8 + 8 > reader->size)
		return get_bits_slowly(reader, width);
	word = load_little_endian(reader->data + reader->at / 8) >> (reader->at % 8);
	reader->at += width;
	return word & ((UINT64_C(1) << width) - 1);
}

static inline uint64_t
get_code(BitReader *reader, int order)
{
	uint64_t word;
	int excess;
	int implied;
	int width;

	if (reader->at / 8 + 8 > reader->size)
		return get_code_slowly(reader, order);
	word = load_little_endian(reader->data + reader->at / 8) >> (reader->at % 8);
	excess = __builtin_ctzll(word | (UINT64_C(1) << BITS_PER_LOAD));
	implied = excess > 0;
	width = order + excess - implied;
	if (excess + 1 + width > BITS_PER_LOAD)
		return get_code_slowly(reader, order);
	reader->at += excess + 1 + width;
	return ((word >> (excess + 1)) & ((UINT64_C(1) << width) - 1)) | ((uint64_t) implied << width);
}

/* Reads a long run of order-0 codes from a word kept in a register.  The reader lags behind. */
typedef struct SmallCodes
{
	uint64_t word;
	int loaded;
	int used;
} SmallCodes;

static inline SmallCodes
small_codes_start(const BitReader *reader)
{
	if (reader->at / 8 + 8 > reader->size)
		return (SmallCodes){0};
	return (SmallCodes){load_little_endian(reader->data + reader->at / 8) >> (reader->at % 8),
						BITS_PER_LOAD, 0};
}

static inline void
small_codes_finish(const SmallCodes *codes, BitReader *reader)
{
	reader->at += codes->used;
}

static inline uint64_t
small_codes_next(SmallCodes *codes, BitReader *reader)
{
	int excess = __builtin_ctzll(codes->word | (UINT64_C(1) << BITS_PER_LOAD));
	int length = 2 * excess + (excess == 0);
	uint64_t value;

	if (codes->used + length > codes->loaded)
	{
		small_codes_finish(codes, reader);
		value = get_code(reader, 0);
		*codes = small_codes_start(reader);
		return value;
	}
	value = (UINT64_C(1) << excess) >> 1;
	value |= (codes->word >> (excess + 1)) & (value - (excess > 0));
	codes->word >>= length;
	codes->used += length;
	return value;
}

#endif
