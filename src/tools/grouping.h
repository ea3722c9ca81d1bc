/*
 * grouping.h
 *		Finding the groups of columns that depend on each other.
 */
#ifndef DCTSEL_GROUPING_H
#define DCTSEL_GROUPING_H

#include "tools/trial.h"

extern List *find_groups(const Drawn *drawn);

#endif
