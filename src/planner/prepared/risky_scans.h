/*
 * risky_scans.h
 *		What a generic plan loses for the values that suit it least.
 */
#ifndef DCTSEL_PLANNER_PREPARED_RISKY_SCANS_H
#define DCTSEL_PLANNER_PREPARED_RISKY_SCANS_H

#include "planner/tables/covered.h"

#include "nodes/plannodes.h"

extern List *risky_scans_of(Covered *covered);
extern bool loses_more_than_planning(const PlannedStmt *plan, List *risky_scans);
extern List *direct_indexes_of(const Covered *covered);
extern bool cannot_lose(const PlannedStmt *plan, List *direct_indexes);

#endif
