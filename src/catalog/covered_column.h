/*
 * covered_column.h
 *		A column of a statistic: what one axis of its spectrum is made from.
 *
 * The user names table columns and expressions.  Most give one column of the statistic.  A range
 * gives two, for its start and its end, and a point gives two, for x and y.  A shape of PostGIS's
 * gives four (postgis/shape_keys.h).  What the user named is the "source" of these parts.
 */
#ifndef DCTSEL_COVERED_COLUMN_H
#define DCTSEL_COVERED_COLUMN_H

#include "catalog/types.h"

#include "nodes/primnodes.h"

/* Signatures depend on the numbers. */
typedef enum ColumnPart
{
	PART_WHOLE = 0,
	PART_RANGE_START = 1,
	PART_RANGE_END = 2,
	PART_POINT_X = 3,
	PART_POINT_Y = 4,
	PART_SHAPE_X = 5,
	PART_SHAPE_Y = 6,
	PART_SHAPE_SIZE = 7,
	PART_SHAPE_FORM = 8
} ColumnPart;

#define MAX_PARTS 4

typedef struct Column
{
	Node *expression;  /* on range table entry 1; for a part, such as lower(during) or place[0] */
	AttrNumber attnum; /* 0 unless it is the whole of a plain column */
	KeyType type;
	ColumnPart part;
} Column;

/* Whether it has the same source as the column before it. */
static inline bool
column_is_second_part(const Column *column)
{
	return column->part == PART_RANGE_END || column->part == PART_POINT_Y ||
		   column->part > PART_SHAPE_X;
}

static inline bool
column_is_of_range(const Column *column)
{
	return column->part == PART_RANGE_START || column->part == PART_RANGE_END;
}

/* SQL has no expression for such a part: its "geom[0]" is a mere name, and must never be run. */
static inline bool
column_is_of_shape(const Column *column)
{
	return column->part >= PART_SHAPE_X;
}

extern Column column_make(Node *expression);
extern int column_parts(Node *source, Column parts[MAX_PARTS]);
extern bool column_is_named_by(const Column *column, const Node *expression);
extern Node *column_source(const Column *column);
extern AttrNumber column_source_attnum(const Column *column);
extern void column_part_keys(const Column *first, Datum source, bool isnull, Key *keys);
extern Node *column_on(const Column *column, Index varno);
extern char *column_name(Oid relid, const Column *column);
extern uint64 column_hash(const Column *column);

#endif
