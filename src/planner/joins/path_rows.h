/*
 * path_rows.h
 *		Changing the rows of a table or join whose paths are made already.
 */
#ifndef DCTSEL_PLANNER_JOINS_PATH_ROWS_H
#define DCTSEL_PLANNER_JOINS_PATH_ROWS_H

#include "server/compat.h"

#include "nodes/pathnodes.h"

extern void set_path_rows(RelOptInfo *rel, ParamPathInfo *parameterization, double rows);

#endif
