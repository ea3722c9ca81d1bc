/*
 * draw.h
 *		A bounded sample of any table that can be queried, partitioned and foreign ones included.
 */
#ifndef DCTSEL_DRAW_H
#define DCTSEL_DRAW_H

#include "catalog/definition.h"

/* One column of a sample.  Witnesses are a few more rows, whose values are kept as text too. */
typedef struct DrawnColumn
{
	Column column;
	char *sql;
	Key *keys;
	Key *witness_keys;
	char **witness_texts; /* NULL for a NULL, a very long value, or one that others may equal */
} DrawnColumn;

typedef struct Drawn
{
	Relation table;
	int ncolumns;
	DrawnColumn *columns;
	int n;
	int nwitnesses;
	double table_rows; /* equal to n if the sample is the whole table */
} Drawn;

extern Drawn draw_rows(Relation table, const Column *columns, int ncolumns, int most);

#endif
