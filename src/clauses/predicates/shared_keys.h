/*
 * shared_keys.h
 *		The keys for which a comparison with a constant cannot be decided.
 */
#ifndef DCTSEL_SHARED_KEYS_H
#define DCTSEL_SHARED_KEYS_H

#include "clauses/constants.h"

extern bool is_knot(const Translator *translator, int column, Key key);
extern bool numerics_may_share_key(const Translator *translator, int column, Key key);
extern KeySet undecided_keys(const Translator *translator, int column, OperatorKind comparison,
							 TypedValue value, Key key);
extern Region *unless_undecided(Translator *translator, Region *region, Node *operand,
								KeySet undecided);

#endif
