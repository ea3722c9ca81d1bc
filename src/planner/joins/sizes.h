/*
 * sizes.h
 *		Giving joins their rows.  These are what the planner's hooks call.
 */
#ifndef DCTSEL_PLANNER_JOINS_SIZES_H
#define DCTSEL_PLANNER_JOINS_SIZES_H

#include "server/compat.h"

#include "nodes/pathnodes.h"

extern void begin_joins(PlannerInfo *root, List *tables);
extern void size_join(PlannerInfo *root, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner,
					  const JoinPathExtraData *extra);

#endif
