/*
 * dependent_columns.h
 *		Finding the groups of columns that depend on each other.
 */
#ifndef DCTSEL_ADVICE_DEPENDENT_COLUMNS_H
#define DCTSEL_ADVICE_DEPENDENT_COLUMNS_H

#include "tools/trial.h"

extern List *find_groups(const Drawn *drawn);

#endif
