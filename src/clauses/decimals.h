/*
 * decimals.h
 *		Decimal numbers, as far as doubles can stand for them.
 *
 * A double tells apart all decimals of up to 15 significant digits.  Those are called short.
 */
#ifndef DCTSEL_DECIMALS_H
#define DCTSEL_DECIMALS_H

#include "server/compat.h"

#include "spectrum/space/key.h"

/* The first number with more than 15 digits before the point. */
#define FIRST_LONG_INTEGER 1e15

/* The digits after the point, which may be fewer than none, are a signed field of 11 bits. */
static inline int
places_of_typmod(int32 typmod)
{
	return (((typmod - VARHDRSZ) & 0x7FF) ^ 0x400) - 0x400;
}

extern double round_to_digits(double value, int digits, double magnitude);
extern bool is_short_decimal(Key key);
extern bool is_beyond_decimals(Key key);

#endif
