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

extern double round_to_digits(double value, int digits, double magnitude);
extern bool is_short_decimal(Key key);
extern bool is_beyond_decimals(Key key);

#endif
