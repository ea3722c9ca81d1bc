/*
 * suggest.h
 *		Which groups of a table's columns are worth a statistic.
 */
#ifndef DCTSEL_SUGGEST_H
#define DCTSEL_SUGGEST_H

#include "server/compat.h"

#include "nodes/pg_list.h"

typedef struct Suggestion
{
	Oid relid;
	List *columns; /* names */
	List *pairs;
	double stock_error;
	double expected_error;
} Suggestion;

extern List *suggest_for(Oid relid, List *only);

#endif
