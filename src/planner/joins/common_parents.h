/*
 * common_parents.h
 *		Reading the rows that a join key's commonest values refer to.
 */
#ifndef DCTSEL_PLANNER_JOINS_COMMON_PARENTS_H
#define DCTSEL_PLANNER_JOINS_COMMON_PARENTS_H

#include "planner/joins/sides.h"

extern void find_common_parents(const JoinSide *side, const JoinKey *key, KeyEnd *end);

#endif
