/*
 * index_costs.h
 *		Costing an index path with the estimate of its own clauses.
 */
#ifndef DCTSEL_PLANNER_PATHS_INDEX_COSTS_H
#define DCTSEL_PLANNER_PATHS_INDEX_COSTS_H

#include "planner/tables/covered.h"

typedef void (*FirstPathCallback)(Covered *covered, IndexPath *path);

extern void await_first_index_path(Covered *covered, FirstPathCallback callback);
extern ClauseSet index_path_claims(Covered *covered, const IndexPath *path);
extern void wrap_index_costs(Covered *covered);

#endif
