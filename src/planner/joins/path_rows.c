/*
 * path_rows.c
 *		Changing the rows of a table or join whose paths are made already.
 */
#include "planner/joins/path_rows.h"

#include "optimizer/optimizer.h"

/* Of the leader's time, the planner takes this share to go to each worker. */
#define LEADER_SHARE_PER_WORKER 0.3

/* A partial path has the rows of one of the processes that share it. */
static double
processes_of(const Path *path)
{
	double leader = Max(1 - LEADER_SHARE_PER_WORKER * path->parallel_workers, 0);

	if (path->parallel_workers == 0)
		return 1;
	return path->parallel_workers + (parallel_leader_participation ? leader : 0);
}

static void
set_rows_in(List *paths, bool are_partial, const ParamPathInfo *parameterization, double rows)
{
	ListCell *cell;

	foreach(cell, paths)
	{
		Path *path = lfirst(cell);

		if (path->param_info == parameterization)
			path->rows = clamp_row_est(are_partial ? rows / processes_of(path) : rows);
	}
}

/* With no parameterization, these are the rows of the table or join itself. */
void
set_path_rows(RelOptInfo *rel, ParamPathInfo *parameterization, double rows)
{
	double *own = parameterization ? &parameterization->ppi_rows : &rel->rows;

	if (*own == clamp_row_est(rows))
		return;
	*own = clamp_row_est(rows);
	set_rows_in(rel->pathlist, false, parameterization, *own);
	set_rows_in(rel->partial_pathlist, true, parameterization, *own);
}
