/*
 * report.h
 *		Telling dctsel.explain() of counts of groups.
 */
#ifndef DCTSEL_PLANNER_GROUPS_REPORT_H
#define DCTSEL_PLANNER_GROUPS_REPORT_H

#include "planner/tables/covered.h"

extern void report_groups(PlannerInfo *root, List *keys, const char *sentence);

#endif
