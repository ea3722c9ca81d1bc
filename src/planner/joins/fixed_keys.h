/*
 * fixed_keys.h
 *		Joins whose key is fixed to a constant.
 */
#ifndef DCTSEL_PLANNER_JOINS_FIXED_KEYS_H
#define DCTSEL_PLANNER_JOINS_FIXED_KEYS_H

#include "planner/joins/level.h"

extern void find_missing_partners(JoinLevel *level);
extern Selectivity chance_of_partners(const JoinLevel *level, Relids outer, Relids inner);

#endif
