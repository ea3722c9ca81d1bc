/*
 * operators.c
 *		What a built-in operator does.  Its name tells, given the types that dctsel supports.
 *
 * A user's operator may mean anything, so it is never looked into, or called.
 */
#include "clauses/operators.h"

#include "access/transam.h"
#include "utils/lsyscache.h"

#define REMEMBERED 509

static const struct
{
	const char *name;
	int kind;
} names[] = {
	{"<", OP_LESS},
	{"<=", OP_LESS | OP_EQUAL},
	{"=", OP_EQUAL},
	{">=", OP_GREATER | OP_EQUAL},
	{">", OP_GREATER},
	{"<>", OP_LESS | OP_GREATER},
	{"+", OP_PLUS},
	{"-", OP_MINUS},
	{"*", OP_TIMES},
	{"/", OP_DIVIDED},
	{"@>", OP_CONTAINS},
	{"<@", OP_CONTAINED},
	{"&&", OP_OVERLAPS},
	{"<->", OP_DISTANCE},
	{"~~", OP_PATTERN},
	{"!~~", OP_PATTERN},
	{"~~*", OP_PATTERN},
	{"!~~*", OP_PATTERN},
	{"^@", OP_PATTERN},
	{"<<", OP_LEFT},
	{"<<=", OP_LEFT_OR_EQUAL},
	{">>", OP_RIGHT},
	{">>=", OP_RIGHT_OR_EQUAL},
};

static OperatorKind
look_up(Oid oid)
{
	const char *name = get_opname(oid);

	for (size_t i = 0; name && i < lengthof(names); i++)
		if (strcmp(names[i].name, name) == 0)
			return (OperatorKind) names[i].kind;
	return OP_OTHER;
}

OperatorKind
operator_kind(Oid oid)
{
	static Oid oids[REMEMBERED];
	static OperatorKind kinds[REMEMBERED];
	Oid at = oid % REMEMBERED;

	if (oid >= FirstGenbkiObjectId)
		return OP_OTHER;
	if (oids[at] != oid)
	{
		kinds[at] = look_up(oid);
		oids[at] = oid;
	}
	return kinds[at];
}

/* OP_OTHER unless the node applies an operator to two arguments. */
OperatorKind
binary_operator_kind(const Node *node)
{
	const OpExpr *operation = (const OpExpr *) node;

	return IsA(node, OpExpr) && list_length(operation->args) == 2 ? operator_kind(operation->opno)
																  : OP_OTHER;
}

/* The operator that does the same with its sides exchanged. */
OperatorKind
operator_commuted(OperatorKind kind)
{
	switch (kind)
	{
		case OP_CONTAINS:
			return OP_CONTAINED;
		case OP_CONTAINED:
			return OP_CONTAINS;
		case OP_OVERLAPS:
			return OP_OVERLAPS;
		case OP_LEFT:
			return OP_RIGHT;
		case OP_RIGHT:
			return OP_LEFT;
		case OP_RIGHT_OR_EQUAL:
			return OP_LEFT_OR_EQUAL;
		default:
			if (!is_comparison(kind))
				return OP_OTHER;
			return (kind & OP_EQUAL) | (kind & OP_LESS ? OP_GREATER : 0) |
				   (kind & OP_GREATER ? OP_LESS : 0);
	}
}
