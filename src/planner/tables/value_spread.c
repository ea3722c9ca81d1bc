/*
 * value_spread.c
 *		How unequal the values of a column are in their numbers of rows.
 */
#include "planner/tables/value_spread.h"

#define DEVIATIONS_BY_CHANCE 3

/* Some values that the sample had in one cell of an axis. */
static void
add_values(ValueSpread *spread, double rows, double values)
{
	if (rows == 0)
		return;
	spread->least = Min(spread->least, rows / values);
	spread->most = Max(spread->most, rows / values);
}

/* In a sample, some of many equal values seem common and some rare. */
static ValueSpread
without_chance(ValueSpread spread, const Current *current)
{
	double unit = current->spectrum->blocks.unit;

	spread.most -= DEVIATIONS_BY_CHANCE * sqrt(spread.most * (unit - 1));
	spread.least += sqrt((spread.least + unit) * (unit - 1));
	return spread;
}

/* From the axis alone.  NULL, which no parameter equals, does not count. */
ValueSpread
value_spread(const Current *current, int column)
{
	const Axis *axis = &current->spectrum->axes[column];
	double unit = current->rows / Max(axis_width(axis), 1);
	ValueSpread spread = {.least = current->rows};

	for (int k = 0; k < axis->nknots && axis->keys[k] != KEY_NULL; k++)
	{
		const Knot *knot = &axis->knots[k];

		add_values(&spread,
				   unit * axis_spans(axis, keyset_range(axis->keys[k], axis->keys[k])).width, 1);
		add_values(&spread, unit * knot->gap_width, knot->gap_distinct * axis->rarity);
	}
	add_values(&spread, unit * axis->rest_width, axis->rest_distinct * axis->rarity);
	return without_chance(spread, current);
}
