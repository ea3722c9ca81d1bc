/*
 * casts.h
 *		Casts and other maps that keep the order.
 */
#ifndef DCTSEL_CASTS_H
#define DCTSEL_CASTS_H

#include "clauses/translator.h"

extern KeyType type_of(Node *node);
extern Node *cast_argument(Node *node);
extern bool cast_keeps_order(KeyType from, KeyType to);
extern Key first_key_cast_to(Scale from, Scale to, Key bound);
extern KeySet keys_before_cast(Scale from, Scale to, KeySet set);
extern KeySet keys_before_rounding(Scale scale, int32 typmod, KeySet set);
extern KeySet keys_before_months(int months, KeySet set);

extern int column_under_casts(const Translator *translator, Node *node);

#endif
