/*
 * current.c
 *		Estimating from a statistic's spectrum and changes together.
 */
#include "store/current.h"

#include "utils/timestamp.h"

#include "store/digest.h"

/* Looks before their time are allowed at this interval, and so many may be saved up. */
#define EARLY_LOOK_INTERVAL_US (USECS_PER_SEC / 4)
#define EARLY_LOOKS 16

/* A batch that another connection has just loaded is likely to be queried next. */
static bool
should_look_early(const CachedTable *table, Statistic *statistic)
{
	Loaded *loaded = &statistic->loaded;
	uint32 commits =
		store_commits_since(statistic->definition.id, table->permanent, loaded->commits);
	TimestampTz now;

	if (commits == 0 || commits > FEW_COMMITS)
		return false;
	now = GetCurrentTimestamp();
	if (loaded->early_looks_paid > now + EARLY_LOOKS * EARLY_LOOK_INTERVAL_US)
		return false;
	loaded->early_looks_paid = Max(loaded->early_looks_paid, now) + EARLY_LOOK_INTERVAL_US;
	return true;
}

/* What all transactions have committed, read again if it is time to. */
static const Loaded *
hold_committed(CachedTable *table, Statistic *statistic)
{
	Loaded *loaded = &statistic->loaded;

	if ((loaded_has_expired(loaded) || should_look_early(table, statistic)) &&
		(loaded->spectrum || cache_make_room(NULL)))
	{
		loaded_refresh(loaded, table->context, &statistic->definition, NULL);
		cache_make_room(table);
	}
	if (loaded->held)
		held_keep(loaded->held);
	return loaded;
}

/*
 * Returns false if the statistic is unbuilt or damaged.  The result lasts as long as the current
 * memory context, in which the table must be pinned.
 */
bool
current_open(CachedTable *table, Statistic *statistic, Current *current)
{
	const Definition *definition = &statistic->definition;
	const Loaded *loaded = NULL;
	Changes own = {0};

	if (journal_latest(definition->id))
	{
		own = changes_new(definition->ncolumns);
		loaded = digest_hold(definition, &statistic->loaded.warned, &own);
	}
	if (loaded == NULL)
		loaded = hold_committed(table, statistic);
	*current = (Current){.definition = definition,
						 .loaded = loaded,
						 .spectrum = loaded->spectrum,
						 .own = own.points,
						 .rows = Max(loaded->rows + (double) points_total(&own.points), 0),
						 .follows_writes = table->tracked && definition->options.incremental &&
										   !loaded->stale && own.lost_until == 0};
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
				  points_in_region(&current->loaded->pending, spectrum, links, region) +
				  points_in_region(&current->own, spectrum, links, region);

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
	return any_point_in(&current->spectrum->loose, column, set) ||
		   any_point_in(&current->loaded->pending, column, set) ||
		   any_point_in(&current->own, column, set);
}

/* The changes that are not in the spectrum, as a list of Points.  A deleted row weighs -1. */
List *
current_pending_points(const Current *current)
{
	return list_make2((Points *) &current->loaded->pending, (Points *) &current->own);
}
