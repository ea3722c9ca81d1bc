/*
 * parameters.h
 *		Generic plans, in which the values of parameters are not known.
 */
#ifndef DCTSEL_PLANNER_TABLES_PARAMETERS_H
#define DCTSEL_PLANNER_TABLES_PARAMETERS_H

#include "planner/tables/covered.h"

/* A difference of fewer rows than this is not worth planning a statement anew each time. */
#define FEW_ROWS 100

extern bool is_generic_plan(const PlannerInfo *root);
extern ClauseSet clauses_with_parameters(const Covered *covered);
extern ClauseSet estimate_parameters(Covered *covered);
extern void choose_kind_of_plan(Covered *covered);

#endif
