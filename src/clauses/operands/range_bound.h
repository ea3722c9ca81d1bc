/*
 * range_bound.h
 *		The length of a covered range: "upper(during) - lower(during)".
 */
#ifndef DCTSEL_RANGE_BOUND_H
#define DCTSEL_RANGE_BOUND_H

#include "clauses/operand.h"

extern bool is_range_length(const Translator *translator, Node *end, Node *start);
extern Region *restrict_range_length(Translator *translator, Node *end, KeySet lengths);

#endif
