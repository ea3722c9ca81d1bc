/*
 * decimals.c
 *		Decimal numbers, as far as doubles can stand for them.
 */
#include "clauses/decimals.h"

#include <float.h>

/* A higher power of ten is not exact as a double. */
#define MAX_EXACT_POWER 22

static int
decimal_places(int digits, double magnitude)
{
	return magnitude > 0 && isfinite(magnitude) ? digits - 1 - (int) floor(log10(magnitude)) : 0;
}

/*
 * Keeps the decimal places that a number of some magnitude has within so many significant digits.
 * With 3 digits and a magnitude of 25, 1.26 becomes 1.3.  Extreme values are left as they are.
 */
double
round_to_digits(double value, int digits, double magnitude)
{
	int places = decimal_places(digits, fabs(magnitude));
	double power = pow(10, abs(places));

	if (abs(places) > MAX_EXACT_POWER)
		return value;
	return places >= 0 ? rint(value * power) / power : rint(value / power) * power;
}

bool
is_short_decimal(Key key)
{
	double value = key_to_double(KEYS_REAL, key);

	return abs(decimal_places(DBL_DIG, fabs(value))) <= MAX_EXACT_POWER &&
		   round_to_digits(value, DBL_DIG, value) == value;
}

/* Whether a real key is so large that even neighbouring integers may share it. */
bool
is_beyond_decimals(Key key)
{
	return key_is_finite(key) && fabs(key_to_double(KEYS_REAL, key)) >= FIRST_LONG_INTEGER;
}
