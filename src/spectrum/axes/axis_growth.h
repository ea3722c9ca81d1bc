/*
 * axis_growth.h
 *		Making an axis follow writes: cells for new keys, and new widths for old cells.
 */
#ifndef DCTSEL_AXIS_GROWTH_H
#define DCTSEL_AXIS_GROWTH_H

#include "spectrum/axes/axis.h"

/* One column of some points. */
typedef struct WrittenKeys
{
	int n;
	const Key *keys;
	const int64_t *weights;
} WrittenKeys;

/* Where a cell of an axis lies once that has grown. */
typedef struct CellMove
{
	int cell; /* which may also have taken in its neighbours */
	float lo;
	float hi;
} CellMove;

typedef struct AxisGrowth
{
	Axis old;
	bool is_moving;
	double rows_gained; /* by the cells that have widened */
	CellMove *moves;	/* for each old cell; NULL if no cell has changed */
} AxisGrowth;

extern int axis_top_cell(const Axis *axis);
extern bool axis_is_at_top(const Axis *axis, int cell);
extern int axis_near_cell(const Axis *axis, Key key);
extern bool axis_is_moving(const Axis *axis, WrittenKeys written);
extern bool axis_grow(Axis *axis, WrittenKeys written, bool is_moving, double table_rows,
					  AxisGrowth *growth);

#endif
