/*
 * nearby.h
 *		Values, ranges and areas that lie near one row of a sample.
 */
#ifndef DCTSEL_NEARBY_H
#define DCTSEL_NEARBY_H

#include "tools/advice/rows.h"

typedef enum Direction
{
	BELOW = -1,
	SAME = 0,
	ABOVE = 1
} Direction;

/* The closest of n random rows is about 1/n of the table away. */
typedef struct Neighbourhood
{
	const Rows *rows;
	int centre;
	int neighbours; /* that n */
	uint64 random;
} Neighbourhood;

extern int random_below(Neighbourhood *around, int limit);
extern Const *make_constant(Oid type, Datum value);
extern Const *value_in_row(const Rows *rows, Node *operand, int row);
extern Const *value_nearby(Neighbourhood *around, Node *operand, Direction direction);
extern Const *start_of_range(const Neighbourhood *around, Node *operand);
extern Const *range_nearby(Neighbourhood *around, Node *operand, Oid range_type);
extern Const *area_nearby(Neighbourhood *around, Node *operand, Oid area_type);

#endif
