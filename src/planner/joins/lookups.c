/*
 * lookups.c
 *		Making the rows and costs of parameterized scans agree with the sizes of joins.
 *
 * PostgreSQL expects each lookup to find as many rows as the average key has.  But the outer rows
 * may be just those whose keys are common.
 */
#include "planner/joins/lookups.h"

#include "access/amapi.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"

#include "planner/joins/conditions.h"
#include "planner/joins/path_rows.h"
#include "server/settings.h"

/*
 * A scan is costed again if it finds this many times the rows that PostgreSQL expects.  It is never
 * made cheaper, as a nested loop that is chosen wrongly does the most harm.
 */
#define LEAST_GROWTH 2

/* While an index path is costed again: its access method's function, and the growth in rows. */
static amcostestimate_function usual_coster;
static double growth;

static void
cost_more_rows(PlannerInfo *root, IndexPath *path, double loops, Cost *startup, Cost *total,
			   Selectivity *selectivity, double *correlation, double *pages)
{
	double own_growth = growth;
	double more;

	usual_coster(root, path, loops, startup, total, selectivity, correlation, pages);
	more = Min(*selectivity * own_growth, 1) - *selectivity;
	*total += more * path->indexinfo->tuples * (cpu_index_tuple_cost + cpu_operator_cost);
	*selectivity += more;
}

static bool
uses_clause(const IndexPath *path, const RestrictInfo *clause)
{
	ListCell *cell;

	foreach(cell, path->indexclauses)
	{
		const RestrictInfo *used = ((IndexClause *) lfirst(cell))->rinfo;

		if (used == clause || (used->parent_ec && used->parent_ec == clause->parent_ec))
			return true;
	}
	return false;
}

/* The index scan of a path, if it has just one and that uses all of some clauses; or NULL. */
static IndexPath *
index_scan_on(Path *path, List *clauses)
{
	ListCell *cell;

	if (IsA(path, BitmapHeapPath))
		path = ((BitmapHeapPath *) path)->bitmapqual;
	foreach(cell, clauses)
		if (!IsA(path, IndexPath) || !uses_clause((IndexPath *) path, lfirst(cell)))
			return NULL;
	return (IndexPath *) path;
}

/* Other paths may share the index path of a bitmap scan, so that gets a copy. */
static void
cost_again(PlannerInfo *root, Path *path, IndexPath *scan, double loops, double factor)
{
	IndexOptInfo *index = scan->indexinfo;
	amcostestimate_function usual = (amcostestimate_function) index->amcostestimate;

	if (IsA(path, BitmapHeapPath))
		scan = memcpy(palloc(sizeof(IndexPath)), scan, sizeof(IndexPath));
	usual_coster = usual;
	growth = factor;
	index->amcostestimate = cost_more_rows;
	cost_index(scan, root, loops, false);
	index->amcostestimate = usual;
	if (IsA(path, BitmapHeapPath))
	{
		((BitmapHeapPath *) path)->bitmapqual = &scan->path;
		cost_bitmap_heap_scan(path, root, path->parent, path->param_info, &scan->path, loops);
	}
}

/* Returns whether a cost has changed. */
static bool
cost_lookups(JoinLevel *level, RelOptInfo *rel, const ParamPathInfo *info,
			 const Conditions *conditions)
{
	PlannerInfo *root = level->root;
	double table_rows = 0;
	double factor;
	bool changed = false;
	int outer;
	ListCell *cell;

	foreach(cell, level->scanned[named_table(root, rel->relid)])
		table_rows += ((Covered *) lfirst(cell))->rel->tuples;
	if (conditions->rows_per_lookup < LEAST_GROWTH ||
		!bms_get_singleton_member(info->ppi_req_outer, &outer))
		return false;
	factor = conditions->rows_per_lookup /
			 clamp_row_est(table_rows * clauselist_selectivity(root, conditions->claimed,
															   (int) rel->relid, JOIN_INNER, NULL));
	foreach(cell, factor >= LEAST_GROWTH ? rel->pathlist : NIL)
	{
		Path *path = lfirst(cell);
		IndexPath *scan =
			path->param_info == info ? index_scan_on(path, conditions->claimed) : NULL;

		if (scan)
			cost_again(root, path, scan, root->simple_rel_array[outer]->rows, factor);
		changed |= scan != NULL;
	}
	return changed;
}

static int
compare_total_costs(const ListCell *a, const ListCell *b)
{
	return compare_path_costs(lfirst(a), lfirst(b), TOTAL_COST);
}

/* The planner has made the paths of a table, or of one partition. */
void
size_lookups(PlannerInfo *root, RelOptInfo *rel)
{
	JoinLevel *level = rel->ppilist != NIL && setting_joins ? join_level_find(root) : NULL;
	bool costs_changed = false;
	Relids named;
	ListCell *cell;

	if (level == NULL || rel->fdwroutine || covered_find(root, rel) == NULL)
		return;
	named = root->simple_rel_array[named_table(root, rel->relid)]->relids;
	foreach(cell, rel->ppilist)
	{
		ParamPathInfo *info = lfirst(cell);
		Conditions conditions =
			estimate_lookups(level, info->ppi_req_outer, named, info->ppi_clauses);

		if (conditions.claimed == NIL)
			continue;
		set_path_rows(
			rel, info,
			rel->rows * conditions.selectivity *
				clauselist_selectivity(root, conditions.left, (int) rel->relid, JOIN_INNER, NULL));
		costs_changed |= cost_lookups(level, rel, info, &conditions);
	}

	/* The planner relies on this order. */
	if (costs_changed)
		list_sort(rel->pathlist, compare_total_costs);
}
