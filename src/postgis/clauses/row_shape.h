/*
 * row_shape.h
 *		The side of a spatial test that depends on the row, and the rows that pass such a test.
 */
#ifndef DCTSEL_POSTGIS_ROW_SHAPE_H
#define DCTSEL_POSTGIS_ROW_SHAPE_H

#include "clauses/translator.h"
#include "postgis/clauses/sizes.h"
#include "postgis/clauses/strips.h"

/* A covered shape, or a point that is made from two operands. */
typedef struct RowShape
{
	Translator *translator;
	bool on_globe;	   /* it is tested as a geography */
	List *coordinates; /* the x and the y of its middle */
	int first_part;	   /* of a covered shape; else -1 */
} RowShape;

/* A region that is being put together, class by class. */
typedef struct Passing
{
	const RowShape *shape;
	Region *region; /* NULL once it is given up */
	int room;
} Passing;

extern bool row_shape_find(Translator *translator, Node *node, RowShape *shape);
extern Region *row_shape_none(const RowShape *shape);
extern Bounds row_shape_bounds(const RowShape *shape);
extern Passing passing_start(const RowShape *shape);
extern void passing_add(Passing *passing, const SizeClass *size_class, const Strips *stack,
						bool inside);
extern void passing_add_empty_shapes(Passing *passing);

#endif
