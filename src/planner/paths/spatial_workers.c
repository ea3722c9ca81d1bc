/*
 * spatial_workers.c
 *		Keeping a scan with a spatial filter from parallel workers that PostgreSQL would not start.
 *
 * PostGIS prices ST_DWithin() and its like at thousands of operators, so that a hundred rows seem
 * to pay for a worker.  But each worker must first load PostGIS's libraries, which takes as long as
 * testing many thousands of points.  A right count of rows would so make a short query slow.
 */
#include "planner/paths/spatial_workers.h"

#include "optimizer/paths.h"

#include "planner/paths/scan_paths.h"
#include "planner/tables/clauses.h"
#include "postgis/members.h"

/* Both lists are in the order of total cost. */
static bool
workers_seem_to_pay(const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->partial_pathlist ? rel->pathlist : NIL)
		if (((Path *) lfirst(cell))->param_info == NULL)
			return ((Path *) linitial(rel->partial_pathlist))->total_cost <
				   ((Path *) lfirst(cell))->total_cost;
	return false;
}

static bool
has_spatial_filter(const Covered *covered)
{
	const Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, covered->own)
		if (has_spatial_call(clause->expression))
			return true;
	return false;
}

/* Makes the table's paths with PostgreSQL's estimates, and then puts all back. */
static bool
stock_would_use_workers(Covered *covered)
{
	RelOptInfo *rel = covered->rel;
	RelOptInfo saved = *rel;
	ClauseSet yielded = covered->yielded;
	Selectivity seeded[MAX_CLAUSES];
	Clause *clause;
	bool would;

	FOR_EACH_CLAUSE(clause, covered, covered->steered)
	{
		RestrictInfo *rinfo = (RestrictInfo *) clause->source;

		seeded[__builtin_ctzll(clause->bit)] = rinfo->norm_selec;
		rinfo->norm_selec = clause_stock(covered, clause);
	}
	covered->yielded = ~(ClauseSet) 0;
	rel->rows = covered->stock_rows;
	rel->pathlist = rel->partial_pathlist = rel->ppilist = NIL;
	add_sequential_paths(covered->root, rel);
	create_index_paths(covered->root, rel);
	would = workers_seem_to_pay(rel);

	*rel = saved;
	covered->yielded = yielded;
	FOR_EACH_CLAUSE(clause, covered, covered->steered)
		((RestrictInfo *) clause->source)->norm_selec = seeded[__builtin_ctzll(clause->bit)];
	return would;
}

/* For a plain table that has its paths.  With no index, estimates do not change its scan's cost. */
void
withhold_spatial_workers(Covered *covered)
{
	RelOptInfo *rel = covered->rel;

	if (rel->indexlist == NIL || !workers_seem_to_pay(rel) || !has_spatial_filter(covered) ||
		stock_would_use_workers(covered))
		return;
	rel->partial_pathlist = NIL;
	rel->rel_parallel_workers = 0;
}
