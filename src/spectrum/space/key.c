/*
 * key.c
 *		Arithmetic on keys, and sorting them.
 */
#include "spectrum/space/key.h"

#include <float.h>

double
key_to_double(KeyKind kind, Key key)
{
	int64_t bits;
	double value;

	if (!key_is_finite(key))
		return key == KEY_NEG_INF ? -INFINITY : key == KEY_POS_INF ? INFINITY : NAN;
	if (kind != KEYS_REAL)
		return (double) key;

	/* The strict bounds next to an infinity are keys of no double. */
	bits = MIN_OF(key < 0 ? -key : key, key_from_real(DBL_MAX));
	memcpy(&value, &bits, sizeof value);
	return key < 0 ? -value : value;
}

/* For finite from <= to.  Neighbouring integers stay apart beyond 2^53. */
double
key_distance(KeyKind kind, Key from, Key to)
{
	double distance;

	if (kind != KEYS_REAL)
		return (double) ((uint64_t) to - (uint64_t) from);
	distance = key_to_double(kind, to) - key_to_double(kind, from);
	return MIN_OF(distance, DBL_MAX);
}

/*
 * Decimals are inexact as doubles, and 0.3 - 0.2 would not be 0.2 - 0.1.  So a difference keeps
 * only about the first 13 digits of the larger operand, unless that leaves nothing.
 */
static double
real_difference(double start, double end)
{
	static const double powers[] = {1e0,  1e1,	1e2,  1e3,	1e4,  1e5,	1e6,  1e7,	1e8, 1e9,
									1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18};
	int exponent;
	int digits;
	double rounded;

	frexp(fmax(fabs(start), fabs(end)), &exponent);
	digits = 12 - exponent * 3 / 10;
	if (digits < 0 || digits > 18)
		return end - start;
	rounded = rint((end - start) * powers[digits]) / powers[digits];
	return rounded != 0 ? rounded : end - start;
}

/* end - start.  With an infinity or NaN on either side, only the sign is kept. */
Key
key_difference(KeyKind kind, Key start, Key end)
{
	if (start == KEY_NULL || end == KEY_NULL)
		return KEY_NULL;
	if (!key_is_finite(start) || !key_is_finite(end))
		return end == start ? 0 : end > start ? KEY_POS_INF : KEY_NEG_INF;
	if (kind == KEYS_REAL)
		return key_from_real(real_difference(key_to_double(kind, start), key_to_double(kind, end)));
	return key_shift(kind, end, -start);
}

/* key + by.  A key that is not finite stays as it is, and overflow gives an infinity. */
Key
key_shift(KeyKind kind, Key key, Key by)
{
	Key sum;

	if (!key_is_finite(key) || by == 0)
		return key;
	if (kind == KEYS_REAL)
		return key_from_real(key_to_double(kind, key) + key_to_double(kind, by));
	if (!key_is_finite(by) || __builtin_add_overflow(key, by, &sum))
		return by > 0 ? KEY_POS_INF : KEY_NEG_INF;
	return key_from_integer(sum);
}

/* Both ordered kinds are symmetric about zero.  NaN and NULL stay as they are. */
Key
key_negate(Key key)
{
	if (key_is_finite(key))
		return key_from_integer(-key);
	return key == KEY_NEG_INF ? KEY_POS_INF : key == KEY_POS_INF ? KEY_NEG_INF : key;
}

/* The key nearest to a number. */
Key
key_round(KeyKind kind, double value)
{
	if (kind == KEYS_REAL || !isfinite(value))
		return key_from_real(value);
	if (fabs(value) >= 0x1p63)
		return value > 0 ? KEY_POS_INF : KEY_NEG_INF;
	return llround(value);
}

#define RADIX_BITS 11
#define RADIX (1 << RADIX_BITS)
#define RADIX_PASSES 3
#define FEW_KEYS 48

static void
insertion_sort(Key *keys, size_t n)
{
	for (size_t i = 1; i < n; i++)
	{
		Key key = keys[i];
		size_t at = i;

		for (; at > 0 && keys[at - 1] > key; at--)
			keys[at] = keys[at - 1];
		keys[at] = key;
	}
}

static inline uint64_t
bits_above(Key key, Key least, int shift)
{
	return ((uint64_t) key - (uint64_t) least) >> shift;
}

/* Sorts by the bits of key - least from "lowest" up, skipping digits that do not vary. */
static void
radix_sort(Key *keys, Key *scratch, size_t n, Key least, uint64_t varying, int lowest)
{
	Key *from = keys;
	Key *to = scratch;

	for (int shift = lowest; shift < 64; shift += RADIX_BITS)
	{
		Key *swap = from;
		uint32_t next[RADIX + 1];

		if (((varying >> shift) & (RADIX - 1)) == 0)
			continue;
		host_poll();
		memset(next, 0, sizeof next);
		for (size_t i = 0; i < n; i++)
			next[(bits_above(from[i], least, shift) & (RADIX - 1)) + 1]++;
		for (int digit = 0; digit < RADIX; digit++)
			next[digit + 1] += next[digit];
		for (size_t i = 0; i < n; i++)
			to[next[bits_above(from[i], least, shift) & (RADIX - 1)]++] = from[i];
		from = to;
		to = swap;
	}
	if (from != keys)
		memcpy(keys, from, n * sizeof(Key));
}

/* The highest bits that vary put nearly all keys in order.  Those that tie in them are sorted
 * after. */
static void
sort_with_scratch(Key *keys, Key *scratch, size_t n)
{
	uint64_t varying = 0;
	Key least = KEY_NULL;
	int lowest;

	if (n <= FEW_KEYS)
	{
		insertion_sort(keys, n);
		return;
	}
	for (size_t i = 0; i < n; i++)
		least = MIN_OF(least, keys[i]);
	for (size_t i = 0; i < n; i++)
		varying |= bits_above(keys[i], least, 0);
	lowest = MAX_OF(64 - __builtin_clzll(varying | 1) - RADIX_PASSES * RADIX_BITS, 0);
	radix_sort(keys, scratch, n, least, varying, lowest);

	for (size_t first = 0, end; lowest > 0 && first < n; first = end)
	{
		uint64_t high_bits = bits_above(keys[first], least, lowest);

		for (end = first + 1; end < n && bits_above(keys[end], least, lowest) == high_bits;)
			end++;
		if (end > first + 1)
			sort_with_scratch(keys + first, scratch, end - first);
	}
}

void
keys_sort(Key *keys, size_t n)
{
	Key *scratch = NEW_ARRAY(Key, n);

	sort_with_scratch(keys, scratch, n);
	host_free(scratch);
}
