/*
 * inferred.h
 *		The filters that the planner infers from a query's joins.
 */
#ifndef DCTSEL_INFERRED_H
#define DCTSEL_INFERRED_H

#include "tools/advice/uses.h"

extern void uses_infer_filters(const Uses *uses);

#endif
