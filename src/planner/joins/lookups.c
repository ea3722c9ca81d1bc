/*
 * lookups.c
 *		Making the rows of parameterized scans agree with the sizes of joins.
 *
 * PostgreSQL expects each lookup to find as many rows as the average key has.  But the outer rows
 * may be just those whose keys are common.
 *
 * Hash and merge joins are charged for the matches that PostgreSQL expects, and charging only
 * nested loops for more makes plans slower.  So the cost of the scan is left as it is, and its
 * paths get more rows only once all joins are costed.  Until then that figure waits in their
 * ParamPathInfo.
 */
#include "planner/joins/lookups.h"

#include "miscadmin.h"
#include "optimizer/optimizer.h"

#include "planner/joins/conditions.h"
#include "planner/joins/path_rows.h"

/*
 * Fewer rows make a nested loop cheaper, and one that is chosen wrongly does the most harm.  So
 * PostgreSQL's rows stand if they are too high by no more than both of these.
 */
#define HARMLESS_FACTOR 4
#define HARMLESS_EXCESS 10

/* The planner has made the paths of a table, or of one partition. */
void
size_lookups(PlannerInfo *root, RelOptInfo *rel)
{
	JoinLevel *level = rel->ppilist != NIL ? join_level_find(root) : NULL;
	Relids named;
	ListCell *cell;

	if (level == NULL || level->all_left || rel->fdwroutine || covered_find(root, rel) == NULL)
		return;
	named = root->simple_rel_array[named_table(root, rel->relid)]->relids;
	foreach(cell, rel->ppilist)
	{
		ParamPathInfo *info = lfirst(cell);
		Conditions conditions =
			estimate_lookups(level, info->ppi_req_outer, named, info->ppi_clauses);
		double rows;

		if (conditions.claimed == NIL)
			continue;
		rows = clamp_row_est(
			rel->rows * conditions.selectivity *
			clauselist_selectivity(root, conditions.left, (int) rel->relid, JOIN_INNER, NULL));
		if (rows > info->ppi_rows)
		{
			info->ppi_rows = rows;
			level->has_larger_lookups = true;
		}
		else if (info->ppi_rows > Min(rows * HARMLESS_FACTOR, rows + HARMLESS_EXCESS))
			set_path_rows(rel, info, rows);
	}
}

static void
note_input(JoinLevel *level, Path *input, const RelOptInfo *rel)
{
	if (input->parent == rel && input->param_info && IS_SIMPLE_REL(rel))
		level->lookups = lappend(level->lookups, input);
}

/* The planner frees the paths that lose, but never their inputs, so those can be remembered. */
static void
note_inputs(JoinLevel *level, List *paths, const RelOptInfo *outer, const RelOptInfo *inner)
{
	ListCell *cell;

	foreach(cell, paths)
	{
		JoinPath *path = lfirst(cell);

		if (IsA(path, NestPath) || IsA(path, HashPath) || IsA(path, MergePath))
		{
			note_input(level, path->outerjoinpath, outer);
			note_input(level, path->innerjoinpath, inner);
		}
	}
}

/* The planner has added the paths that join two inputs in one way. */
void
note_lookups(PlannerInfo *root, const RelOptInfo *join, const RelOptInfo *outer,
			 const RelOptInfo *inner)
{
	JoinLevel *level = join_level_find(root);

	/* A genetic search makes its attempts in memory of their own, which does not last. */
	if (level == NULL || !level->has_larger_lookups || CurrentMemoryContext != level->context)
		return;
	note_inputs(level, join->pathlist, outer, inner);
	note_inputs(level, join->partial_pathlist, outer, inner);
}

static double
raise_rows(Path *path)
{
	double rows = 0;
	ListCell *cell;

	check_stack_depth();
	if (IsA(path, MemoizePath))
		rows = raise_rows(((MemoizePath *) path)->subpath);
	else if (IsA(path, AppendPath))
	{
		foreach(cell, ((AppendPath *) path)->subpaths)
			rows += raise_rows(lfirst(cell));
	}
	else if (path->param_info && (IsA(path, IndexPath) || IsA(path, BitmapHeapPath)))
		rows = path->param_info->ppi_rows;
	path->rows = Max(path->rows, rows);
	return path->rows;
}

/* The planner has costed all joins of a query level. */
void
finish_lookups(PlannerInfo *root)
{
	const JoinLevel *level = join_level_find(root);
	ListCell *cell;

	foreach(cell, level ? level->lookups : NIL)
		raise_rows(lfirst(cell));
}
