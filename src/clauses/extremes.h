/*
 * extremes.h
 *		The value of a subquery that asks for a column's least or greatest.
 */
#ifndef DCTSEL_EXTREMES_H
#define DCTSEL_EXTREMES_H

#include "clauses/translator.h"

extern Node *with_known_subqueries(PlannerInfo *root, Node *expression);

#endif
