/*
 * lookups.c
 *		Making the rows of parameterized scans agree with the sizes of joins.
 *
 * PostgreSQL expects each lookup to find as many rows as the average key has.  But the outer rows
 * may be just those whose keys are common.
 *
 * The cost of the scan itself is left as it is.  Hash and merge joins are charged for the matches
 * that PostgreSQL expects, so charging only nested loops for the true number makes plans slower.
 */
#include "planner/joins/lookups.h"

#include "optimizer/optimizer.h"

#include "planner/joins/conditions.h"
#include "planner/joins/path_rows.h"
#include "server/settings.h"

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
	JoinLevel *level = rel->ppilist != NIL && setting_joins ? join_level_find(root) : NULL;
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
		double rows;

		if (conditions.claimed == NIL)
			continue;
		rows = clamp_row_est(
			rel->rows * conditions.selectivity *
			clauselist_selectivity(root, conditions.left, (int) rel->relid, JOIN_INNER, NULL));
		if (rows > info->ppi_rows ||
			info->ppi_rows > Min(rows * HARMLESS_FACTOR, rows + HARMLESS_EXCESS))
			set_path_rows(rel, info, rows);
	}
}
