/*
 * scan_paths.c
 *		Making a table's paths again, where those that exist were costed with PostgreSQL's estimate.
 */
#include "planner/paths/scan_paths.h"

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"

#include "planner/paths/index_costs.h"
#include "planner/tables/combine.h"

/* A BitmapAnd whose selectivity is off by less is left as it is. */
#define BITMAP_TOLERANCE 1.2

/*
 * So is one that leaves under this share of the rows of its best index.  It is then worth its cost,
 * and with its true rows the planner, which charges dearly for scattered pages, would drop it.
 */
#define USEFUL_SHARE 0.4

void
add_sequential_paths(PlannerInfo *root, RelOptInfo *rel)
{
	int workers =
		rel->consider_parallel && rel->lateral_relids == NULL
			? compute_parallel_worker(rel, rel->pages, -1, max_parallel_workers_per_gather)
			: 0;

	add_path(rel, create_seqscan_path(root, rel, rel->lateral_relids, 0));
	if (workers > 0)
		add_partial_path(rel, create_seqscan_path(root, rel, NULL, workers));
}

bool
has_only_sequential_paths(const RelOptInfo *rel)
{
	return list_length(rel->pathlist) == 1 &&
		   ((Path *) linitial(rel->pathlist))->pathtype == T_SeqScan && rel->lateral_relids == NULL;
}

static List *
custom_paths(List *paths, double growth)
{
	List *found = NIL;
	ListCell *cell;

	foreach(cell, paths)
		if (IsA(lfirst(cell), CustomPath))
		{
			((Path *) lfirst(cell))->rows = clamp_row_est(((Path *) lfirst(cell))->rows * growth);
			found = lappend(found, lfirst(cell));
		}
	return found;
}

/* For a plain table that had "rows_before".  Other extensions' own paths compete again. */
void
rebuild_paths(PlannerInfo *root, RelOptInfo *rel, double rows_before)
{
	List *serial = custom_paths(rel->pathlist, rel->rows / Max(rows_before, 1));
	List *partial = custom_paths(rel->partial_pathlist, rel->rows / Max(rows_before, 1));
	ListCell *cell;

	rel->pathlist = rel->partial_pathlist = rel->ppilist = NIL;
	if (!only_tid_paths_allowed(root, rel))
	{
		add_sequential_paths(root, rel);
		create_index_paths(root, rel);
	}
	foreach(cell, serial)
		add_path(rel, lfirst(cell));
	foreach(cell, partial)
		add_partial_path(rel, lfirst(cell));
}

/* How much the product of a BitmapAnd's index scans falls short of their joint selectivity. */
static double
dependence(Covered *covered, const BitmapAndPath *both)
{
	ClauseSet all = 0;
	Selectivity product = 1;
	Selectivity least = 1;
	Selectivity joint;
	ListCell *cell;

	foreach(cell, both->bitmapquals)
		if (IsA(lfirst(cell), IndexPath))
		{
			ClauseSet claimed = index_path_claims(covered, lfirst(cell));

			product *= joint_selectivity(covered, claimed);
			least = fmin(least, joint_selectivity(covered, claimed));
			all |= claimed;
		}
	joint = joint_selectivity(covered, all);
	return product > 0 && joint >= 0 && (joint < product || joint > USEFUL_SHARE * least)
			   ? joint / product
			   : 1;
}

/* Corrects the BitmapAnds that are off, adds them to "taken", and returns the other paths. */
static List *
take_misjudged(Covered *covered, List *paths, List **taken)
{
	ListCell *cell;

	foreach(cell, paths)
	{
		const BitmapHeapPath *path = lfirst(cell);
		BitmapAndPath *both = IsA(path, BitmapHeapPath) ? (BitmapAndPath *) path->bitmapqual : NULL;
		double factor = both && IsA(both, BitmapAndPath) && !path->path.param_info
							? dependence(covered, both)
							: 1;

		if (factor < BITMAP_TOLERANCE && factor > 1 / BITMAP_TOLERANCE)
			continue;
		if (!list_member_ptr(*taken, both))
		{
			both->bitmapselectivity = Min(both->bitmapselectivity * factor, 1);
			*taken = lappend(*taken, both);
		}
		paths = foreach_delete_current(paths, cell);
	}
	return paths;
}

static void
add_bitmap_paths(PlannerInfo *root, RelOptInfo *rel, Path *bitmap)
{
	add_path(rel, (Path *) create_bitmap_heap_path(root, rel, bitmap, NULL, 1, 0));
	if (rel->consider_parallel)
		create_partial_bitmap_paths(root, rel, bitmap);
}

/*
 * The planner multiplies the selectivities of a BitmapAnd's inputs.  One that it misjudged may have
 * beaten better paths, so those are offered again, index by index, which leaves no two to combine.
 */
void
correct_bitmap_paths(Covered *covered)
{
	RelOptInfo *rel = covered->rel;
	List *indexes = rel->indexlist;
	List *taken = NIL;
	ListCell *cell;
	ListCell *input;

	rel->pathlist = take_misjudged(covered, rel->pathlist, &taken);
	rel->partial_pathlist = take_misjudged(covered, rel->partial_pathlist, &taken);
	if (taken == NIL)
		return;
	add_sequential_paths(covered->root, rel);
	foreach(cell, taken)
	{
		add_bitmap_paths(covered->root, rel, lfirst(cell));
		foreach(input, ((BitmapAndPath *) lfirst(cell))->bitmapquals)
			add_bitmap_paths(covered->root, rel, lfirst(input));
	}
	foreach(cell, indexes)
	{
		rel->indexlist = list_make1(lfirst(cell));
		create_index_paths(covered->root, rel);
	}
	rel->indexlist = indexes;
}
