/*
 * constants.h
 *		The values of the parts of a clause that do not depend on the row.
 */
#ifndef DCTSEL_CONSTANTS_H
#define DCTSEL_CONSTANTS_H

#include "clauses/operators.h"
#include "clauses/translator.h"

/* A value that is not NULL. */
typedef struct TypedValue
{
	KeyType type;
	Datum datum;
} TypedValue;

/* An operator with an operand on its left and a constant on its right. */
typedef struct Sides
{
	Node *operand;
	OperatorKind kind;
	const Const *constant;
} Sides;

extern Const *constant_of(Translator *translator, Node *node);
extern Key constant_key(const Const *constant);
extern bool read_sides(Translator *translator, OperatorKind kind, List *arguments, Sides *sides);

#endif
