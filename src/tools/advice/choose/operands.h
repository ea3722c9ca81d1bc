/*
 * operands.h
 *		What the conditions of a query test, on each of its tables.
 */
#ifndef DCTSEL_ADVICE_OPERANDS_H
#define DCTSEL_ADVICE_OPERANDS_H

#include "tools/advice/read/uses.h"

#include "utils/rel.h"

extern List *operands_of(Node *expression);
extern List *tested_operands(const Uses *uses, int position);
extern List *order_operands(const TableUse *use, Relation table);

#endif
