/*
 * parameters.h
 *		Generic plans, in which the values of parameters are not known.
 */
#ifndef DCTSEL_PLANNER_TABLES_PARAMETERS_H
#define DCTSEL_PLANNER_TABLES_PARAMETERS_H

#include "planner/tables/covered.h"

extern bool has_parameter(Node *node);
extern ClauseSet estimate_parameters(Covered *covered);

#endif
