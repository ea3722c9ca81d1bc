/*
 * range_keys.h
 *		The two keys of a range: its start and its end.
 *
 * They are the keys of lower() and upper() if the range has the usual form, "[start, end)".  A
 * lower bound that is left out, or an upper one that is included, is moved up by one key, unless it
 * is infinite.  So a range holds a value just if start <= value < end.  The other cases are:
 *
 * 					start		end
 * 	no lower bound	KEY_NULL
 * 	no upper bound				KEY_NULL
 * 	empty			KEY_NAN		KEY_NEG_INF
 * 	NULL			KEY_NAN		KEY_NAN
 *
 * One key is enough to tell each of them.  Keys are stored, so none of this may ever change.
 */
#ifndef DCTSEL_RANGE_KEYS_H
#define DCTSEL_RANGE_KEYS_H

#include "catalog/types.h"

#define RANGE_UNBOUNDED KEY_NULL
#define RANGE_NO_START KEY_NAN
#define RANGE_END_OF_EMPTY KEY_NEG_INF
#define RANGE_END_OF_NULL KEY_NAN

typedef struct RangeKeys
{
	Key start;
	Key end;
} RangeKeys;

extern Oid range_element_type(Oid type);
extern RangeKeys range_keys(KeyType element, Datum range, bool move_infinities);

#endif
