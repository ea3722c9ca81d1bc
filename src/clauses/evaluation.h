/*
 * evaluation.h
 *		Calling the stable functions in a clause, once for a whole plan.
 */
#ifndef DCTSEL_EVALUATION_H
#define DCTSEL_EVALUATION_H

#include "server/compat.h"

#include "nodes/pathnodes.h"

extern bool can_be_evaluated(const PlannerInfo *root, Node *node);
extern Const *evaluate_for_plan(PlannerInfo *root, Node *node);

#endif
