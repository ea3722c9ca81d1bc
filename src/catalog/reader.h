/*
 * reader.h
 *		Turning a table's row into the keys of a statistic's columns.
 */
#ifndef DCTSEL_READER_H
#define DCTSEL_READER_H

#include "server/compat.h"

#include "nodes/execnodes.h"

#include "catalog/definition.h"

typedef struct RowReader
{
	const Definition *definition;
	AttrNumber last_attnum;
	AttrNumber attnums[MAX_COLUMNS]; /* of each column's source, or 0 */
	ExprContext *context;			 /* NULL if all columns are plain */
	ExprState *expressions[MAX_COLUMNS];
	Datum values[MAX_COLUMNS]; /* of the last row */
} RowReader;

/* Both run the definition's expressions, so with those the user must be the table's owner. */
extern void reader_start(RowReader *reader, const Definition *definition);
extern void reader_read(RowReader *reader, TupleTableSlot *slot, Key *keys);

#endif
