/*
 * categories.h
 *		Ranges and patterns on enums and text, whose keys are in no order.
 */
#ifndef DCTSEL_CATEGORIES_H
#define DCTSEL_CATEGORIES_H

#include "clauses/constants.h"

/* An operator as it applies to an operand on its left and a constant on its right. */
typedef struct Test
{
	OperatorKind kind;
	Oid oid; /* for a pattern */
	Oid collation;
} Test;

extern bool enum_keys(OperatorKind comparison, TypedValue value, KeySet *set);
extern bool knows_every_text(Translator *translator, int column);
extern bool text_keys(Translator *translator, int column, Test test, TypedValue value, KeySet *set);

#endif
