/*
 * comparison.h
 *		An operator that tests an operand against a constant, or against another operand.
 */
#ifndef DCTSEL_COMPARISON_H
#define DCTSEL_COMPARISON_H

#include "clauses/predicates/categories.h"
#include "clauses/translate.h"

/* An operand, and how it is tested against constants of one type. */
typedef struct Comparison
{
	Node *operand;
	int column; /* the operand's, or -1 */
	KeyType type;
	Test test;
	KeyType constant_type;
	bool constant_is_name; /* and is read as text */
} Comparison;

/* What a test against one constant says of the operand's keys. */
typedef struct Verdict
{
	KeySet passing;
	KeySet undecided;
} Verdict;

extern bool comparison_start(Translator *translator, Node *operand, Test test, Oid constant_type,
							 Comparison *comparison);
extern bool compare_with(Translator *translator, const Comparison *comparison, Datum constant,
						 Verdict *verdict);
extern Region *translate_test(Translator *translator, Test test, List *arguments, bool want);

#endif
