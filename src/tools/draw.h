/*
 * draw.h
 *		A bounded sample of any table that can be queried, partitioned and foreign ones included.
 */
#ifndef DCTSEL_DRAW_H
#define DCTSEL_DRAW_H

#include "catalog/definition.h"
#include "postgis/windows.h"

#define MOST_PAGES_READ 20000

/* One column of a sample.  Witnesses are a few more rows, whose values are kept as text too. */
typedef struct DrawnColumn
{
	Column column;
	char *sql; /* for a part of a shape, the shape's */
	Key *keys;
	Key *witness_keys;
	char **witness_texts; /* NULL for a NULL, a very long value, or one that others may equal */
	IndexBox *boxes;	  /* by row, in the first part of a shape; else NULL */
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

/* The row, and whatever is allocated in the current memory context, last only for the call. */
typedef void (*RowReceiver)(void *context, HeapTuple tuple, TupleDesc shape);

extern void report_no_right_to_sample(int level, Relation table);
extern char *qualified_name(Oid relid);
extern double read_some_rows(Relation table, const char *select_list, RowReceiver receive,
							 void *context);
extern Drawn draw_rows(Relation table, const Column *columns, int ncolumns, int most);

#endif
