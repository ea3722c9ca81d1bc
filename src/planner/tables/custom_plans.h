/*
 * custom_plans.h
 *		Keeping a prepared statement on its custom plans.
 */
#ifndef DCTSEL_PLANNER_TABLES_CUSTOM_PLANS_H
#define DCTSEL_PLANNER_TABLES_CUSTOM_PLANS_H

#include "server/compat.h"

#include "optimizer/planner.h"

extern void prefer_custom_plans(void);
extern PlannedStmt *plan_with_preference(planner_hook_type planner, Query *query, const char *text,
										 int options, ParamListInfo parameters);

#endif
