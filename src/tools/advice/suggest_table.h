/*
 * suggest_table.h
 *		Which groups of a table's columns are worth a statistic.
 */
#ifndef DCTSEL_ADVICE_SUGGEST_TABLE_H
#define DCTSEL_ADVICE_SUGGEST_TABLE_H

#include "server/compat.h"

#include "utils/rel.h"

extern List *suggest_for_table(Relation table);

#endif
