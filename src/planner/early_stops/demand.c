/*
 * demand.c
 *		Whether a query may stop before it has all of its rows, and after how many.
 *
 * LIMIT, EXISTS, min(), max() and cursors all come down to the planner's tuple_fraction: a number
 * of rows if it is 1 or more, and otherwise a share of them.
 */
#include "planner/early_stops/demand.h"

#include "optimizer/pathnode.h"
#include "optimizer/paths.h"

#include "server/settings.h"

/* Whether some plan could return the first rows without reading all. */
bool
can_stop_early(const PlannerInfo *root)
{
	const Query *query = root->parse;

	if (root->tuple_fraction <= 0 || !setting_early_stops || query->groupingSets)
		return false;
	if ((query->hasAggs || root->hasHavingQual) && query->groupClause == NIL)
		return false;
	if (query->hasWindowFuncs && root->query_pathkeys == NIL)
		return false;
	return pathkeys_contained_in(root->sort_pathkeys, root->query_pathkeys);
}

/* Only then does a higher row count make an early stop look cheaper. */
bool
has_row_limit(const PlannerInfo *root)
{
	return root->tuple_fraction >= 1;
}

bool
is_join(const PlannerInfo *root)
{
	return bms_membership(root->all_baserels) == BMS_MULTIPLE;
}

/* Of a result with so many rows. */
double
fraction_wanted(const PlannerInfo *root, double rows)
{
	return has_row_limit(root) ? Min(root->tuple_fraction / Max(rows, 1), 1) : root->tuple_fraction;
}

/* With the first key in order, an incremental sort can do the rest. */
bool
starts_in_query_order(const PlannerInfo *root, List *pathkeys)
{
	return root->query_pathkeys == NIL ||
		   (pathkeys != NIL && linitial(pathkeys) == linitial(root->query_pathkeys));
}

/* In either direction.  Any index will do for a query with no order. */
bool
index_has_query_order(PlannerInfo *root, IndexOptInfo *index)
{
	if (index->indpred != NIL && !index->predOK)
		return false;
	return root->query_pathkeys == NIL ||
		   starts_in_query_order(root, build_index_pathkeys(root, index, ForwardScanDirection)) ||
		   starts_in_query_order(root, build_index_pathkeys(root, index, BackwardScanDirection));
}

/* Whether it is a sequential or an index scan whose first rows can be the query's first. */
bool
path_can_stop_early(const PlannerInfo *root, const Path *path)
{
	return (path->pathtype == T_SeqScan || IsA(path, IndexPath)) && path->param_info == NULL &&
		   starts_in_query_order(root, path->pathkeys);
}

/* The cheapest way to the query's order that does not stop early, or NULL.  It is in no list. */
Path *
cheapest_sorted(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	/* The list is in the order of total cost. */
	foreach(cell, rel->pathlist)
	{
		Path *path = lfirst(cell);

		if (path->param_info || path_can_stop_early(root, path))
			continue;
		if (root->query_pathkeys == NIL)
			return path;
		return (Path *) create_sort_path(root, rel, path, root->query_pathkeys, root->limit_tuples);
	}
	return NULL;
}

/* The path that is cheapest for a fraction of the rows, of those that can stop early; or NULL. */
Path *
best_early_stop(PlannerInfo *root, RelOptInfo *rel, double fraction)
{
	Path *best = NULL;
	ListCell *cell;

	foreach(cell, rel->pathlist)
		if (path_can_stop_early(root, lfirst(cell)) &&
			(best == NULL || compare_fractional_path_costs(lfirst(cell), best, fraction) < 0))
			best = lfirst(cell);
	return best;
}
