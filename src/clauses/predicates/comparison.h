/*
 * comparison.h
 *		An operator that tests an operand against a constant, or against another operand.
 */
#ifndef DCTSEL_COMPARISON_H
#define DCTSEL_COMPARISON_H

#include "clauses/predicates/categories.h"
#include "clauses/translate.h"

extern bool keys_passing(Translator *translator, Node *operand, Test test, TypedValue value,
						 KeySet *set);
extern Region *translate_test(Translator *translator, Test test, List *sides, bool want);

#endif
