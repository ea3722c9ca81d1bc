/*
 * arguments.h
 *		Between SQL functions' arrays and result sets, and C.
 */
#ifndef DCTSEL_ARGUMENTS_H
#define DCTSEL_ARGUMENTS_H

#include "server/compat.h"

#include "funcapi.h"

#define MAX_RESULT_COLUMNS 16

/* A row of a set-returning function, filled from left to right. */
typedef struct ResultRow
{
	int n;
	Datum values[MAX_RESULT_COLUMNS];
	bool nulls[MAX_RESULT_COLUMNS];
} ResultRow;

extern void require_argument(FunctionCallInfo fcinfo, int number, const char *name);
extern List *strings_from_array(Datum array, const char *name);
extern void row_add(ResultRow *row, Datum value, bool present);
extern void row_add_text(ResultRow *row, const char *text);
extern void row_add_strings(ResultRow *row, List *strings);
extern void row_return(FunctionCallInfo fcinfo, ResultRow *row);

#endif
