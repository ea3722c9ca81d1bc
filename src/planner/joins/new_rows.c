/*
 * new_rows.c
 *		Counting the writes that a statistic keeps as points.
 */
#include "planner/joins/new_rows.h"

#include "spectrum/estimate.h"

/* Writes that are kept as points, outside the blocks. */
static List *
points_of(const Translator *translator)
{
	const Current *current = &translator->current;

	return lappend(current_pending_points(current), (Points *) &current->spectrum->loose);
}

/* The rows that those insert, less those that they delete. */
double
growth_in_points(const Translator *translator)
{
	double rows = 0;
	ListCell *cell;

	foreach(cell, points_of(translator))
		rows += (double) points_total(lfirst(cell));
	return rows;
}

/* The rows that they insert into a filter plus those that they delete, whose keys may differ. */
double
changes_in_points(const Translator *translator, const Region *filter)
{
	double rows = 0;
	ListCell *cell;

	foreach(cell, points_of(translator))
	{
		const Points *points = lfirst(cell);
		Points changes = *points;

		changes.weights = palloc(points->n * sizeof(int64_t));
		for (int i = 0; i < points->n; i++)
			changes.weights[i] = llabs(points->weights[i]);
		rows += filter ? points_in_region(&changes, translator->current.spectrum,
										  &translator->links, filter)
					   : (double) points_total(&changes);
		pfree(changes.weights);
	}
	return rows;
}
