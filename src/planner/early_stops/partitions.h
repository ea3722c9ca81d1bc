/*
 * partitions.h
 *		How many of a query's first rows one partition has to supply.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_PARTITIONS_H
#define DCTSEL_PLANNER_EARLY_STOPS_PARTITIONS_H

#include "planner/tables/covered.h"

extern double rows_wanted_of(const Covered *covered);

#endif
