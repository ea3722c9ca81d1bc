/*
 * casts.h
 *		Casts between numbers, and between dates and timestamps.
 */
#ifndef DCTSEL_CASTS_H
#define DCTSEL_CASTS_H

#include "clauses/translator.h"

static inline bool
is_moment(Scale scale)
{
	return scale >= SCALE_DATE && scale <= SCALE_TIMESTAMPTZ;
}

extern Node *cast_argument(Node *node);
extern bool cast_is_lossless(KeyType from, KeyType to);
extern int column_under_casts(const Translator *translator, Node *node);
extern Key cast_number(KeyType from, KeyType to, Key key);
extern Key promote_moment(Scale from, Scale to, Key key);
extern KeySet keys_before_cast(KeyType from, KeyType to, KeySet set);

#endif
