/*
 * table_groups.c
 *		Counting the groups among the rows that pass a table's restrictions.
 */
#include "planner/groups/table_groups.h"

#include "catalog/pg_statistic_ext.h"
#include "nodes/nodeFuncs.h"
#include "utils/memutils.h"

#include "planner/groups/parts.h"
#include "planner/groups/profiles.h"
#include "planner/tables/combine.h"
#include "planner/tables/trace.h"

/* A census has counted sets of up to this many columns. */
#define COUNTED_COLUMNS 3

/* The spectrum's census, with the keys' values in the changes that are not folded yet. */
static const Census *
current_census(const KeyedPart *part)
{
	const Current *current = part_statistic(part);
	const Census *stored = &current->spectrum->census;
	Points points;
	Census *census;
	ListCell *cell;

	if (current->loaded->pending.n == 0 && current->own.n == 0)
		return stored;
	points = points_new(stored->ncolumns);
	foreach(cell, current_pending_points(current))
		points_append(&points, lfirst(cell), 1);
	census = memcpy(palloc(sizeof(Census)), stored, sizeof(Census));
	census->rows = (int64) current->rows;
	census->columns = memcpy(palloc(stored->ncolumns * sizeof(ValueSample)), stored->columns,
							 stored->ncolumns * sizeof(ValueSample));
	for (int k = 0; k < part->nkeys; k++)
		census->columns[part->keys[k].column].values =
			census_values_with(stored, part->keys[k].column, &points);
	points_free(&points);
	return census;
}

/* The columns that equal a value which the plan does not have, as in "tenant = $1". */
static uint32
fixed_columns(const KeyedPart *part)
{
	const Covered *covered = part->covered;
	const Clause *clause;
	uint32 fixed = 0;

	FOR_EACH_CLAUSE(clause, covered, covered->own & ~part_filters(part))
	{
		int column =
			clause->equated && is_opclause(clause->expression)
				? column_of(&covered->estimators[part->estimator].translator, clause->equated)
				: -1;

		fixed |= column >= 0 ? SLOT_BIT(column) : 0;
	}
	return fixed;
}

static void
note_use(const KeyedPart *part)
{
	Traced *traced = part->covered->traced;
	MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(traced));

	traced->statistics =
		list_append_unique_oid(traced->statistics, part_statistic(part)->definition->object);
	MemoryContextSwitchTo(caller);
}

static double
part_groups(const KeyedPart *part, double share, double copies)
{
	const Covered *covered = part->covered;
	GroupQuery query = {.spectrum = part_statistic(part)->spectrum,
						.census = current_census(part),
						.nkeys = part->nkeys,
						.fixed = fixed_columns(part),
						.copies = copies,
						.profile = cached_profile};

	memcpy(query.keys, part->keys, part->nkeys * sizeof(GroupKey));
	if (part_filters(part))
		query.filter = region_of_clauses(covered, part->estimator, part_filters(part));
	query.rows = share * fmin(covered->rel->rows / Max(covered->rel->tuples, 1), 1) *
				 (double) query.census->rows;
	if (covered->traced)
		note_use(part);
	return groups_estimate(&query);
}

static bool
has_native_counts(const RelOptInfo *table)
{
	ListCell *cell;

	foreach(cell, table->statlist)
		if (((StatisticExtInfo *) lfirst(cell))->kind == STATS_EXT_NDISTINCT)
			return true;
	return false;
}

/*
 * For a sized table that the query names, and expressions on it.  Of the rows that pass its
 * restrictions, a random "share" is grouped.  Negative if no statistic knows the keys.
 *
 * If each value is in four of the partitions, each partition is counted as if it had the rows of
 * all four, and then counts for a fourth.
 */
double
table_groups(PlannerInfo *root, RelOptInfo *table, List *keys, double share)
{
	List *parts = find_keyed_parts(root, table, keys, true);
	double copies = list_length(parts);
	double groups = 0;
	ListCell *cell;

	if (parts == NIL || (list_length(keys) > COUNTED_COLUMNS && table->baserestrictinfo == NIL &&
						 has_native_counts(table)))
		return -1;
	for (int k = 0; k < list_length(keys) && copies > 1; k++)
		copies = fmin(copies, parts_with_a_value(parts, k));
	foreach(cell, parts)
		groups += part_groups(lfirst(cell), share, copies) / copies;
	return isfinite(groups) ? fmax(groups, 1) : -1;
}
