/*
 * current.c
 *		Estimating from a statistic's spectrum and changes together.
 */
#include "store/current.h"

#include "store/journal.h"

/*
 * Returns false if the statistic is unbuilt or damaged.  See loaded_hold() for how long it lasts.
 */
bool
current_open(CachedTable *table, Statistic *statistic, Current *current)
{
	const Definition *definition = &statistic->definition;
	const Loaded *loaded = &statistic->loaded;

	current->definition = definition;
	current->loaded = loaded;
	current->spectrum = loaded_hold(table, statistic);
	current->rows = loaded->rows;
	current->follows_writes = table->tracked && definition->options.incremental && !loaded->stale;
	for (const Batch *batch = journal_latest(definition->id); batch; batch = journal_earlier(batch))
	{
		current->rows += (double) batch->net;
		current->follows_writes &= batch->changes.lost_until == 0;
	}
	current->rows = Max(current->rows, 0);
	return current->spectrum != NULL;
}

/* For a prepared spectrum that is in memory only, and has no changes. */
Current
current_of_spectrum(const Definition *definition, const Spectrum *spectrum)
{
	static const Loaded nothing_pending = {0};

	return (Current){.definition = definition,
					 .loaded = &nothing_pending,
					 .spectrum = spectrum,
					 .rows = (double) spectrum_rows(spectrum),
					 .follows_writes = true};
}

/* Between 0 and the statistic's rows. */
double
current_estimate(const Current *current, const Links *links, const Region *region)
{
	const Spectrum *spectrum = current->spectrum;
	double rows = spectrum_estimate(spectrum, links, region) +
				  points_in_region(&current->loaded->pending, spectrum, links, region);

	for (const Batch *batch = journal_latest(current->definition->id); batch;
		 batch = journal_earlier(batch))
	{
		rows += points_in_region(&batch->changes.points, spectrum, links, region);
		if (batch->changes.sums)
			rows += spectrum_estimate(batch->changes.sums, links, region);
	}
	return rows > 0 ? Min(rows, current->rows) : 0;
}

static bool
any_point_in(const Points *points, int column, KeySet set)
{
	for (int i = 0; i < points->n; i++)
		if (keyset_contains(set, point_keys(points, i)[column]))
			return true;
	return false;
}

/* Whether a change that is not in the sums has one of some keys in a column. */
bool
current_has_points(const Current *current, int column, KeySet set)
{
	for (const Batch *batch = journal_latest(current->definition->id); batch;
		 batch = journal_earlier(batch))
		if (any_point_in(&batch->changes.points, column, set))
			return true;
	return any_point_in(&current->spectrum->loose, column, set) ||
		   any_point_in(&current->loaded->pending, column, set);
}

/* The changes that are not in the spectrum, as a list of Points.  A deleted row weighs -1. */
List *
current_pending_points(const Current *current)
{
	List *points = list_make1((Points *) &current->loaded->pending);

	for (const Batch *batch = journal_latest(current->definition->id); batch;
		 batch = journal_earlier(batch))
		points = lappend(points, (Points *) &batch->changes.points);
	return points;
}
