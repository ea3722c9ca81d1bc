/*
 * parameters.h
 *		Whether the length of a generic plan's walk depends on the value of a parameter.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_PARAMETERS_H
#define DCTSEL_PLANNER_EARLY_STOPS_PARAMETERS_H

#include "planner/tables/covered.h"

extern bool walk_varies_with_parameter(Covered *covered);

#endif
