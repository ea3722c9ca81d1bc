/*
 * calendar_units.h
 *		The units that date_trunc() and extract() take, such as 'month'.
 */
#ifndef DCTSEL_CALENDAR_UNITS_H
#define DCTSEL_CALENDAR_UNITS_H

#include "server/compat.h"

#include "nodes/primnodes.h"

#define UNKNOWN_UNIT (-1)

extern const char reason_unordered_unit[];

extern int calendar_unit(const Const *name);

#endif
