/*
 * stock_choice.c
 *		Whether PostgreSQL, with its own estimates, would walk.
 *
 * For one table its paths tell.  A join is planned on trial, and the planner's state is then put
 * back, as the genetic optimizer does after each of its attempts.  The trial leaves out parallel
 * plans and groups.  Both help a sort more than a walk, so it errs toward "it would walk".
 */
#include "planner/early_stops/stock_choice.h"

#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/planmain.h"

#include "planner/early_stops/demand.h"
#include "planner/paths/scan_paths.h"

/* PostgreSQL is sure to sort if the best walk costs this many times as much. */
#define CLEARLY_CHEAPER 1.1

/* Whether it is a join, or a sequential or index scan, whose first rows can be the query's. */
bool
can_be_walk(const PlannerInfo *root, const Path *path)
{
	return (path->pathtype == T_SeqScan || IsA(path, IndexPath) || IS_JOIN_REL(path->parent)) &&
		   path->param_info == NULL && starts_in_query_order(root, path->pathkeys);
}

Cost
cost_of_fraction(const Path *path, double fraction)
{
	return path->startup_cost + fraction * (path->total_cost - path->startup_cost);
}

/* For a fraction of the rows.  NULL if no path can be a walk. */
Path *
cheapest_walk(const PlannerInfo *root, const RelOptInfo *rel, double fraction)
{
	Path *best = NULL;
	ListCell *cell;

	foreach(cell, rel->pathlist)
		if (can_be_walk(root, lfirst(cell)) &&
			(best == NULL || compare_fractional_path_costs(lfirst(cell), best, fraction) < 0))
			best = lfirst(cell);
	return best;
}

/* Of the cheapest other path, with its sort.  Infinite if there is none. */
Cost
cost_without_walk(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	/* The list is in the order of total cost. */
	foreach(cell, rel->pathlist)
	{
		Path *path = lfirst(cell);

		if (path->param_info || can_be_walk(root, path))
			continue;
		if (root->query_pathkeys != NIL)
			path =
				&create_sort_path(root, rel, path, root->query_pathkeys, root->limit_tuples)->path;
		return path->total_cost;
	}
	return INFINITY;
}

static bool
sort_wins(PlannerInfo *root, RelOptInfo *rel)
{
	double fraction = fraction_wanted(root, rel->rows);
	const Path *walk = cheapest_walk(root, rel, fraction);

	return walk == NULL ||
		   cost_of_fraction(walk, fraction) > CLEARLY_CHEAPER * cost_without_walk(root, rel);
}

/* Whether the planner's own search is sure to be the exhaustive one, over all of the tables at
 * once. */
static bool
searches_all_orders(const PlannerInfo *root)
{
	int tables = bms_num_members(root->all_baserels);
	ListCell *cell;

	foreach(cell, root->join_info_list)
		if (((SpecialJoinInfo *) lfirst(cell))->jointype == JOIN_FULL)
			return false;
	return tables < geqo_threshold && tables <= Min(join_collapse_limit, from_collapse_limit);
}

/* A subquery has its paths by now, and those of a plain table can be made.  Others' cannot. */
static bool
can_have_paths(const PlannerInfo *root, const RelOptInfo *rel)
{
	const RangeTblEntry *entry = root->simple_rte_array[rel->relid];

	return !entry->inh && !rel->fdwroutine &&
		   (rel->pathlist != NIL || (entry->rtekind == RTE_RELATION && !entry->tablesample));
}

static void
prepare_for_trial(PlannerInfo *root, RelOptInfo *rel)
{
	rel->consider_parallel = false;
	rel->partial_pathlist = NIL;
	rel->ppilist = list_copy(rel->ppilist);
	forget_grouped_rel(rel);
	if (rel->pathlist == NIL)
	{
		add_sequential_paths(root, rel);
		create_index_paths(root, rel);
	}
	set_cheapest(rel);
}

/*
 * A join clause remembers how full a hash table's buckets get, and what share of rows a semi join
 * keeps.  Both depend on the rows of its tables, which may be about to change.
 */
static void
forget_estimates(List *clauses)
{
	ListCell *cell;

	foreach(cell, clauses)
	{
		RestrictInfo *clause = lfirst(cell);

		clause->left_bucketsize = clause->right_bucketsize = -1;
		clause->left_mcvfreq = clause->right_mcvfreq = -1;
		clause->outer_selec = -1;
	}
}

static bool
sort_wins_in_join(PlannerInfo *root, List *tables)
{
	RelOptInfo *saved = palloc(list_length(tables) * sizeof(RelOptInfo));
	bool wins;
	ListCell *cell;

	foreach(cell, tables)
	{
		saved[foreach_current_index(cell)] = *(RelOptInfo *) lfirst(cell);
		prepare_for_trial(root, lfirst(cell));
	}
	root->initial_rels = tables;
	wins = sort_wins(root, standard_join_search(root, list_length(tables), tables));
	root->initial_rels = root->join_rel_list = NIL;
	root->join_rel_hash = NULL;
	foreach(cell, tables)
	{
		*(RelOptInfo *) lfirst(cell) = saved[foreach_current_index(cell)];
		forget_estimates(((RelOptInfo *) lfirst(cell))->joininfo);
	}
	foreach(cell, root->eq_classes)
	{
		forget_estimates(((EquivalenceClass *) lfirst(cell))->ec_sources);
		forget_estimates(derived_clauses_of((EquivalenceClass *) lfirst(cell)));
	}
	return wins;
}

/*
 * Call while the level's tables have PostgreSQL's sizes, and before any is joined.  False if it
 * would walk, and also if that cannot be told.  With no order to sort by, every plan is a walk.
 */
bool
stock_would_sort(PlannerInfo *root)
{
	List *tables = NIL;

	if (root->query_pathkeys == NIL || !searches_all_orders(root))
		return false;
	for (int i = -1; (i = bms_next_member(root->all_baserels, i)) >= 0;)
	{
		if (!can_have_paths(root, root->simple_rel_array[i]))
			return false;
		tables = lappend(tables, root->simple_rel_array[i]);
	}
	return list_length(tables) == 1 ? sort_wins(root, linitial(tables))
									: sort_wins_in_join(root, tables);
}
