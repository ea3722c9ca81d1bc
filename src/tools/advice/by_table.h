/*
 * by_table.h
 *		Which groups of a table's columns are worth a statistic.
 */
#ifndef DCTSEL_BY_TABLE_H
#define DCTSEL_BY_TABLE_H

#include "server/compat.h"

#include "utils/rel.h"

extern List *suggest_for_table(Relation table, bool for_live_table);

#endif
