/*
 * scan_paths.h
 *		Making a table's paths again, where those that exist were costed with PostgreSQL's estimate.
 */
#ifndef DCTSEL_PLANNER_PATHS_SCAN_PATHS_H
#define DCTSEL_PLANNER_PATHS_SCAN_PATHS_H

#include "planner/tables/covered.h"

extern void add_sequential_paths(PlannerInfo *root, RelOptInfo *rel);
extern bool has_only_sequential_paths(const RelOptInfo *rel);
extern void rebuild_paths(PlannerInfo *root, RelOptInfo *rel, double rows_before);
extern void correct_bitmap_paths(Covered *covered);

#endif
