/*
 * types.h
 *		The SQL types that dctsel supports, and the key of each value.
 *
 * Keys are stored, so the way a value becomes one must never change.
 */
#ifndef DCTSEL_TYPES_H
#define DCTSEL_TYPES_H

#include "server/compat.h"

#include "spectrum/space/keyset.h"

/* Types whose keys can be compared with each other share a scale. */
typedef enum Scale
{
	SCALE_NONE, /* the type is not supported */
	SCALE_INTEGER,
	SCALE_REAL,
	SCALE_DATE, /* these three are in the order in which they are promoted */
	SCALE_TIMESTAMP,
	SCALE_TIMESTAMPTZ,
	SCALE_TIME,
	SCALE_INTERVAL,
	SCALE_INET,
	SCALE_UUID,
	SCALE_BOOLEAN,
	SCALE_ENUM,
	SCALE_TEXT
} Scale;

typedef struct KeyType
{
	Oid base; /* the type, with domains resolved */
	Scale scale;
} KeyType;

static inline KeyKind
scale_kind(Scale scale)
{
	if (scale == SCALE_ENUM || scale == SCALE_TEXT)
		return KEYS_CATEGORY;
	return scale == SCALE_REAL ? KEYS_REAL : KEYS_INTEGER;
}

/* Whether the difference of two keys means something. */
static inline bool
scale_has_distance(Scale scale)
{
	return scale >= SCALE_INTEGER && scale <= SCALE_INET;
}

extern KeyType key_type(Oid type);
extern Key key_from_datum(KeyType type, Datum value);
extern bool key_is_shared(KeyType type, Datum value, Key key);
extern KeyRange key_uncertainty(Scale scale, Key key);
extern char *key_leading_text(Scale scale, Key key);
extern KeyRange subnet_keys(Datum network, bool strict);

#endif
