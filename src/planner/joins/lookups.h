/*
 * lookups.h
 *		Parameterized scans: the inner side of a nested loop, which looks up each outer row's key.
 */
#ifndef DCTSEL_PLANNER_JOINS_LOOKUPS_H
#define DCTSEL_PLANNER_JOINS_LOOKUPS_H

#include "server/compat.h"

#include "nodes/pathnodes.h"

extern void size_lookups(PlannerInfo *root, RelOptInfo *rel);
extern void note_lookups(PlannerInfo *root, const RelOptInfo *join, const RelOptInfo *outer,
						 const RelOptInfo *inner);
extern void finish_lookups(PlannerInfo *root);

#endif
