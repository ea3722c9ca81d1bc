/*
 * translate.h
 *		Translating a clause into a region of one statistic.
 *
 * SQL's logic has three values, so the rows on which a predicate is false are not simply those on
 * which it is not true.  A predicate is therefore translated for the value that is wanted: with
 * "want" true for the rows on which it is true, and otherwise for those on which it is false.
 */
#ifndef DCTSEL_TRANSLATE_H
#define DCTSEL_TRANSLATE_H

#include "clauses/translator.h"

/*
 * The forms of predicate.  Each is in a file of predicates/, or of postgis/clauses/, and has two
 * functions: the first tells whether a node has the form, and the second translates such a node.
 * The first form that fits is used, and a node that none fits is taken as a boolean operand.
 */
#define PREDICATE_FORMS(FORM)                                                                      \
	FORM(is_json_test, translate_json_test)                                                        \
	FORM(is_operator_test, translate_operator_test)                                                \
	FORM(is_point_in_shape, translate_point_in_shape)                                              \
	FORM(is_range_test, translate_range_test)                                                      \
	FORM(is_junction, translate_junction)                                                          \
	FORM(is_truth_test, translate_truth_test)                                                      \
	FORM(is_null_test, translate_null_test)                                                        \
	FORM(is_list_test, translate_list_test)                                                        \
	FORM(is_distinct_test, translate_distinct_test)                                                \
	FORM(is_row_comparison, translate_row_comparison)                                              \
	FORM(is_range_property, translate_range_property)                                              \
	FORM(is_overlaps, translate_overlaps)                                                          \
	FORM(is_spatial_test, translate_spatial_test)

#define DECLARE_PREDICATE_FORM(fits, translate_form)                                               \
	extern bool fits(const Translator *translator, Node *node);                                    \
	extern Region *translate_form(Translator *translator, Node *node, bool want);
PREDICATE_FORMS(DECLARE_PREDICATE_FORM)

extern Region *translate_predicate(Translator *translator, Node *node, bool want);
extern Region *translate_clause(Translator *translator, Node *clause);

#endif
