/*
 * choice.h
 *		The choice between a prepared statement's custom plans and its generic plan.
 */
#ifndef DCTSEL_PLANNER_PREPARED_CHOICE_H
#define DCTSEL_PLANNER_PREPARED_CHOICE_H

#include "planner/tables/covered.h"

#include "optimizer/planner.h"

extern PlannedStmt *plan_statement(planner_hook_type planner, Query *query, const char *text,
								   int options, ParamListInfo parameters AND_EXPLAIN_PARAMETER);
extern bool is_planning_for_comparison(void);
extern void note_steered_query(const PlannerInfo *root);
extern void note_generic_scans(Covered *covered);

#endif
