/*
 * trust.h
 *		Whether an expression that someone else wrote may be evaluated with a role's rights.
 */
#ifndef DCTSEL_TRUST_H
#define DCTSEL_TRUST_H

#include "server/compat.h"

#include "nodes/nodes.h"

extern bool expression_is_trusted(Node *expression, Oid user);

#endif
