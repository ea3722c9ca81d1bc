/*
 * spatial_workers.h
 *		Keeping a scan with a spatial filter from parallel workers that PostgreSQL would not start.
 */
#ifndef DCTSEL_PLANNER_PATHS_SPATIAL_WORKERS_H
#define DCTSEL_PLANNER_PATHS_SPATIAL_WORKERS_H

#include "planner/tables/covered.h"

extern void withhold_spatial_workers(Covered *covered);

#endif
