/*
 * operators.h
 *		What a built-in operator does.
 */
#ifndef DCTSEL_OPERATORS_H
#define DCTSEL_OPERATORS_H

#include "server/compat.h"

#include "nodes/primnodes.h"

/* The comparisons are sets of the first three, so that they can be negated and commuted. */
typedef enum OperatorKind
{
	OP_OTHER = 0,
	OP_LESS = 1,
	OP_EQUAL = 2,
	OP_GREATER = 4,
	OP_ANY_ORDER = 7,
	OP_PLUS,
	OP_MINUS,
	OP_TIMES,
	OP_DIVIDED,
	OP_CONTAINS,
	OP_CONTAINED,
	OP_OVERLAPS,
	OP_DISTANCE,
	OP_PATTERN,
	OP_LEFT, /* <<: a range before another, or an address within a network */
	OP_LEFT_OR_EQUAL,
	OP_RIGHT,
	OP_RIGHT_OR_EQUAL
} OperatorKind;

static inline bool
is_comparison(OperatorKind kind)
{
	return kind > OP_OTHER && kind < OP_ANY_ORDER;
}

/* = or <>. */
static inline bool
is_equality(OperatorKind kind)
{
	return kind == OP_EQUAL || kind == (OP_LESS | OP_GREATER);
}

extern OperatorKind operator_kind(Oid oid);
extern OperatorKind binary_operator_kind(const Node *node);
extern OperatorKind operator_commuted(OperatorKind kind);

#endif
