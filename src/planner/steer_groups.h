/*
 * steer_groups.h
 *		When, in the course of planning, groups are counted.
 */
#ifndef DCTSEL_STEER_GROUPS_H
#define DCTSEL_STEER_GROUPS_H

#include "server/compat.h"

#include "optimizer/paths.h"

extern void steer_groups_of_table(PlannerInfo *root, RelOptInfo *rel);
extern RelOptInfo *steer_join_search(join_search_hook_type search, PlannerInfo *root, int ninputs,
									 List *inputs);
extern void steer_groups_after_step(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *output);

#endif
