/*
 * operand.h
 *		The rows on which an operand has one of some keys.
 *
 * An operand is a column, or is made from columns, as "price + 5" is.  Each form of operand undoes
 * its step on the set of keys and passes that on to its argument, until a column is reached: the
 * rows with "price + 5" above 20 are those with "price" above 15.
 */
#ifndef DCTSEL_OPERAND_H
#define DCTSEL_OPERAND_H

#include "clauses/translator.h"

/*
 * The forms of operand.  Each has a file in operands/ with two functions: the first tells whether
 * a node has the form, and the second restricts such a node.  The first form that fits is used.
 */
#define OPERAND_FORMS(FORM)                                                                        \
	FORM(is_cast, restrict_cast)                                                                   \
	FORM(is_rounding, restrict_rounding)                                                           \
	FORM(is_arithmetic, restrict_arithmetic)                                                       \
	FORM(is_coalesce, restrict_coalesce)                                                           \
	FORM(is_distance, restrict_distance)

#define DECLARE_OPERAND_FORM(fits, restrict_form)                                                  \
	extern bool fits(const Translator *translator, Node *operand);                                 \
	extern Region *restrict_form(Translator *translator, Node *operand, KeySet set);
OPERAND_FORMS(DECLARE_OPERAND_FORM)

extern Region *restrict_operand(Translator *translator, Node *operand, KeySet set);

#endif
