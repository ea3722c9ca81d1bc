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
 * The forms of operand.  Each has a file in operands/, or in postgis/clauses/, with two functions:
 * the first tells whether a node has the form, and the second restricts such a node.  The first
 * form that fits is used.
 */
#define OPERAND_FORMS(FORM)                                                                        \
	FORM(is_cast, restrict_cast)                                                                   \
	FORM(is_rounding, restrict_rounding)                                                           \
	FORM(is_offset, restrict_offset)                                                               \
	FORM(is_difference, restrict_subtraction)                                                      \
	FORM(is_product, restrict_product)                                                             \
	FORM(is_date_trunc, restrict_date_trunc)                                                       \
	FORM(is_date_bin, restrict_date_bin)                                                           \
	FORM(is_extract, restrict_extract)                                                             \
	FORM(is_at_time_zone, restrict_at_time_zone)                                                   \
	FORM(is_range_bound, restrict_range_bound)                                                     \
	FORM(is_json_text, restrict_json_text)                                                         \
	FORM(is_coalesce, restrict_coalesce)                                                           \
	FORM(is_distance, restrict_distance)                                                           \
	FORM(is_spatial_number, restrict_spatial_number)

#define DECLARE_OPERAND_FORM(fits, restrict_form)                                                  \
	extern bool fits(const Translator *translator, Node *operand);                                 \
	extern Region *restrict_form(Translator *translator, Node *operand, KeySet set);
OPERAND_FORMS(DECLARE_OPERAND_FORM)

extern Region *restrict_operand(Translator *translator, Node *operand, KeySet set);
extern Region *restrict_always_null(Translator *translator, Node *argument, KeySet set);
extern KeySet trim_to_knots(const Translator *translator, int column, KeySet set);

/* InvalidOid unless the node calls a function by name. */
static inline Oid
function_called(const Node *node)
{
	return IsA(node, FuncExpr) ? ((const FuncExpr *) node)->funcid : InvalidOid;
}

#endif
