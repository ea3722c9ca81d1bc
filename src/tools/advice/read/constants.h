/*
 * constants.h
 *		The parts of a clause that do not depend on the row.
 */
#ifndef DCTSEL_ADVICE_CONSTANTS_H
#define DCTSEL_ADVICE_CONSTANTS_H

#include "server/compat.h"

#include "nodes/primnodes.h"

/* A value that the query does not give. */
static inline bool
is_unknown(const Node *node)
{
	return IsA(node, Param);
}

extern Node *make_unknown(Oid type, int number);
extern Node *reduce_constants(Node *expression, bool has_constants);
extern bool has_unknown(Node *expression);
extern bool has_changing_value(Node *expression);
extern bool is_equality_test(Node *clause);

#endif
