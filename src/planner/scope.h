/*
 * scope.h
 *		The queries and tables that dctsel keeps out of altogether.
 */
#ifndef DCTSEL_PLANNER_SCOPE_H
#define DCTSEL_PLANNER_SCOPE_H

#include "server/compat.h"

#include "nodes/pathnodes.h"

extern bool is_in_scope(const PlannerInfo *root, const RelOptInfo *rel, Oid relid);
extern bool reads_one_table(const PlannerInfo *root);
extern bool is_lookup_by_key(const PlannerInfo *root, const RelOptInfo *rel);

#endif
