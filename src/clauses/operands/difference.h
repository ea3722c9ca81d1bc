/*
 * difference.h
 *		The difference of two operands, as in "ends - starts > 5" and "ends > starts + 5".
 */
#ifndef DCTSEL_DIFFERENCE_H
#define DCTSEL_DIFFERENCE_H

#include "clauses/operand.h"

extern Region *restrict_difference(Translator *translator, Node *end, Node *start, KeySet set);

#endif
