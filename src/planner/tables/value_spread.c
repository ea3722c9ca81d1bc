/*
 * value_spread.c
 *		How unequal the values of a column are in their numbers of rows.
 */
#include "planner/tables/value_spread.h"

#define DEVIATIONS_BELOW_MEAN 2
#define DEVIATIONS_BY_CHANCE 3
#define PROBED_VALUES 32

/* Some values that the sample had in one cell of an axis. */
static void
add_values(ValueSpread *spread, double rows, double values, double *moments)
{
	if (rows == 0)
		return;
	spread->least = Min(spread->least, rows / values);
	spread->most = Max(spread->most, rows / values);
	moments[0] += values;
	moments[1] += rows;
	moments[2] += rows * rows / values;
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
	double moments[3] = {0}; /* of the rows of each value */
	double variance;

	for (int k = 0; k < axis->nknots && axis->keys[k] != KEY_NULL; k++)
	{
		const Knot *knot = &axis->knots[k];

		add_values(&spread,
				   unit * axis_spans(axis, keyset_range(axis->keys[k], axis->keys[k])).width, 1,
				   moments);
		add_values(&spread, unit * knot->gap_width, knot->gap_distinct * axis->rarity, moments);
	}
	add_values(&spread, unit * axis->rest_width, axis->rest_distinct * axis->rarity, moments);
	spread.mean = moments[1] / Max(moments[0], 1);
	variance = moments[2] / Max(moments[0], 1) - spread.mean * spread.mean;
	spread.low = spread.mean - DEVIATIONS_BELOW_MEAN * sqrt(Max(variance, 0));
	return without_chance(spread, current);
}

/* The least and the most among the rows of a region, as far as a few values show. */
ValueSpread
value_spread_within(const Current *current, const Links *links, int column, const Region *region)
{
	const Axis *axis = &current->spectrum->axes[column];
	ValueSpread spread = {.least = current->rows};

	for (int k = 0; region && k < axis->nknots && axis->keys[k] != KEY_NULL;
		 k += 1 + axis->nknots / PROBED_VALUES)
	{
		const Region *narrowed =
			region_and(region, region_of(column, keyset_range(axis->keys[k], axis->keys[k])));
		double rows = narrowed ? current_estimate(current, links, narrowed) : 0;

		spread.least = Min(spread.least, rows);
		spread.most = Max(spread.most, rows);
	}
	return without_chance(spread, current);
}
