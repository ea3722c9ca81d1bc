/*
 * steer.h
 *		What the planner's hooks call.
 */
#ifndef DCTSEL_PLANNER_STEER_H
#define DCTSEL_PLANNER_STEER_H

#include "server/compat.h"

#include "nodes/pathnodes.h"

extern void steer_table(PlannerInfo *root, Oid relid, bool is_parent, RelOptInfo *rel);
extern void steer_paths(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry);
extern void steer_join_paths(PlannerInfo *root, RelOptInfo *join, RelOptInfo *outer,
							 RelOptInfo *inner, const JoinPathExtraData *extra);
extern void steer_final_paths(PlannerInfo *root);

#endif
