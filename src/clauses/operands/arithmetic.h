/*
 * arithmetic.h
 *		Operands with a constant added, and the difference of two operands.
 */
#ifndef DCTSEL_ARITHMETIC_H
#define DCTSEL_ARITHMETIC_H

#include "clauses/operand.h"

extern Region *restrict_difference(Translator *translator, Node *end, Node *start, KeySet set);

#endif
