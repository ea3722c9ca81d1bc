/*
 * dependence.h
 *		Finding the groups of columns that depend on each other.
 */
#ifndef DCTSEL_DEPENDENCE_H
#define DCTSEL_DEPENDENCE_H

#include "tools/trial.h"

extern List *find_groups(const Drawn *drawn);

#endif
