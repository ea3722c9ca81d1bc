/*
 * sample.h
 *		A sample of a table's rows in memory, on which any expression can be evaluated.
 */
#ifndef DCTSEL_ADVICE_SAMPLE_H
#define DCTSEL_ADVICE_SAMPLE_H

#include "server/compat.h"

#include "nodes/execnodes.h"
#include "utils/rel.h"

typedef struct RowOrigin
{
	Oid relid; /* the table itself, or the partition */
	BlockNumber page;
} RowOrigin;

typedef struct Rows
{
	Relation table;
	int ncolumns;
	AttrNumber *attnums; /* of the columns that were read */
	int n;
	NullableDatum *values; /* row after row */
	RowOrigin *origins;
	double table_rows; /* equal to n if the sample is the whole table */
	bool skips_pages;  /* the rows are from some of the table's pages only */
} Rows;

/* The rows that pass some filters. */
typedef struct Matches
{
	int n;
	int *rows;
} Matches;

/* An expression on one table as range table entry 1, and perhaps another as entry 2. */
typedef struct Evaluator
{
	ExprState *state;
	ExprContext *context;
	const Rows *rows[2];
	TupleTableSlot *slots[2];
} Evaluator;

/* Table rows for each row of the sample. */
static inline double
rows_unit(const Rows *rows)
{
	return rows->n > 0 ? rows->table_rows / rows->n : 1;
}

extern Rows *rows_sample(Relation table, const Bitmapset *attributes);
extern TupleTableSlot *rows_make_slot(const Rows *rows);
extern void rows_load(const Rows *rows, int row, TupleTableSlot *slot);
extern Evaluator evaluator_make(Node *expression, const Rows *first, const Rows *second);
extern NullableDatum evaluate(const Evaluator *evaluator, int first_row, int second_row);
extern Matches rows_matching(const Rows *rows, List *filters);

#endif
