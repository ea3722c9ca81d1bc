/*
 * key.h
 *		Keys: the 64-bit integers that stand for column values.
 *
 * Keys of an ordered column sort as its values do, with infinities, NaN and NULL where PostgreSQL
 * puts them.  Keys of a category are equal when the values are, and their order means nothing.
 */
#ifndef DCTSEL_KEY_H
#define DCTSEL_KEY_H

#include "spectrum/space/base.h"

typedef int64_t Key;

#define KEY_NEG_INF INT64_MIN
#define KEY_POS_INF (INT64_MAX - 2)
#define KEY_NAN (INT64_MAX - 1)
#define KEY_NULL INT64_MAX

/* The numbers are stored. */
typedef enum KeyKind
{
	KEYS_INTEGER = 0, /* the key is the value */
	KEYS_REAL = 1,	  /* the key is a double's bits, arranged to sort */
	KEYS_CATEGORY = 2 /* the key is a 32-bit name */
} KeyKind;

static inline bool
key_is_finite(Key key)
{
	return key > KEY_NEG_INF && key < KEY_POS_INF;
}

static inline Key
key_from_integer(int64_t value)
{
	return MIN_OF(value, KEY_POS_INF);
}

static inline Key
key_from_real(double value)
{
	int64_t bits;

	if (!isfinite(value))
		return isnan(value) ? KEY_NAN : value > 0 ? KEY_POS_INF : KEY_NEG_INF;
	memcpy(&bits, &value, sizeof bits);
	return bits < 0 ? -(bits & INT64_MAX) : bits;
}

extern double key_to_double(KeyKind kind, Key key);
extern double key_distance(KeyKind kind, Key from, Key to);
extern Key key_difference(KeyKind kind, Key start, Key end);
extern Key key_shift(KeyKind kind, Key key, Key by);
extern Key key_negate(Key key);
extern Key key_round(KeyKind kind, double value);
extern void keys_sort(Key *keys, size_t n);

#endif
