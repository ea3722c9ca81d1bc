/*
 * heap_order.h
 *		Whether a column rises or falls with the place of its rows in the heap.
 */
#ifndef DCTSEL_PLANNER_TABLES_HEAP_ORDER_H
#define DCTSEL_PLANNER_TABLES_HEAP_ORDER_H

#include "planner/tables/covered.h"

/* A column with at least this correlation, of either sign, follows the heap. */
#define LEAST_CORRELATION 0.9

extern double heap_correlation(PlannerInfo *root, Node *operand);

#endif
