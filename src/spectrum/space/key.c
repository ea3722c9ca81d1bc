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

/* Radix sort, which skips the digits that all keys share. */
void
keys_sort(Key *keys, size_t n)
{
	Key *scratch = NEW_ARRAY(Key, n);
	Key *from = keys;
	Key *to = scratch;
	uint64_t varying = 0;
	Key least = KEY_NULL;

	for (size_t i = 0; i < n; i++)
		least = MIN_OF(least, keys[i]);
	for (size_t i = 0; i < n; i++)
		varying |= (uint64_t) keys[i] - (uint64_t) least;

	for (int shift = 0; shift < 64; shift += RADIX_BITS)
	{
		uint32_t next[RADIX + 1] = {0};
		Key *swap = from;

		if (((varying >> shift) & (RADIX - 1)) == 0)
			continue;
		host_poll();
		for (size_t i = 0; i < n; i++)
			next[((((uint64_t) from[i] - (uint64_t) least) >> shift) & (RADIX - 1)) + 1]++;
		for (int digit = 0; digit < RADIX; digit++)
			next[digit + 1] += next[digit];
		for (size_t i = 0; i < n; i++)
			to[next[(((uint64_t) from[i] - (uint64_t) least) >> shift) & (RADIX - 1)]++] = from[i];
		from = to;
		to = swap;
	}
	if (from != keys)
		memcpy(keys, from, n * sizeof(Key));
	host_free(scratch);
}
