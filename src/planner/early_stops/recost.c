/*
 * recost.c
 *		Giving the scans that can stop early the cost of the rows that they must pass.
 *
 * For a fraction of a path's rows, the planner charges the start-up cost and that fraction of the
 * rest.  Where the matches come late, cost is moved from the rest to the start-up, which leaves the
 * total as it was.  Where they come first, the total is lowered, but never so far that the path
 * could be taken for the cheapest way to read them all.
 */
#include "planner/early_stops/recost.h"

#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "planner/early_stops/bets.h"
#include "planner/early_stops/demand.h"
#include "planner/early_stops/partitions.h"
#include "planner/early_stops/stock_choice.h"
#include "planner/paths/scan_paths.h"
#include "planner/tables/trace.h"

/* Costs that differ by less than this factor are left as they are. */
#define TOLERANCE 1.25

/* The planner takes costs within 1% for equal. */
#define CLEARLY_DEARER 1.03

/* Position is known only roughly, so a walk that PostgreSQL would not take is charged more. */
#define MARGIN_FOR_NEW_BET 2

/* The walk that PostgreSQL would take gives way to what is known, and hardly to what is feared. */
#define CAUTION_FOR_STOCK_BET 0.33

/* In sequential pages.  It makes a page cost a walk about what it costs a dense bitmap scan. */
#define COST_OF_PAGE_VISIT 0.75

typedef struct Recosting
{
	Covered *covered;
	StockChoice stock;
	double wanted;	 /* rows of this table */
	double fraction; /* that the planner will charge */
	Cost sorted;	 /* of the best path that does not stop early, with its sort; or infinity */
	List *weighed;
} Recosting;

typedef struct Weighed
{
	const IndexOptInfo *index;
	bool backward;
	Bet bet;
} Weighed;

static const IndexOptInfo *
index_of(const Path *path)
{
	return IsA(path, IndexPath) ? ((IndexPath *) path)->indexinfo : NULL;
}

/* For a query's only table, while its paths are still those that PostgreSQL made. */
StockChoice
note_stock_choice(const Covered *covered)
{
	double fraction = fraction_wanted(covered->root, covered->stock_rows);
	const Path *best = cheapest_walk(covered->root, covered->rel, fraction);

	if (best == NULL)
		return (StockChoice){.known = covered->rel->pathlist != NIL};
	return (StockChoice){
		true, cost_of_fraction(best, fraction) <= cost_without_walk(covered->root, covered->rel),
		index_of(best)};
}

static bool
is_new_bet(const Recosting *recosting, const Path *path)
{
	return recosting->stock.known &&
		   !(recosting->stock.bets && recosting->stock.index == index_of(path));
}

static Bet
bet_of(Recosting *recosting, const Path *path)
{
	bool backward =
		IsA(path, IndexPath) && ScanDirectionIsBackward(((IndexPath *) path)->indexscandir);
	double caution =
		recosting->stock.known && !is_new_bet(recosting, path) ? CAUTION_FOR_STOCK_BET : 1;
	Weighed *weighed;
	ListCell *cell;

	foreach(cell, recosting->weighed)
	{
		weighed = lfirst(cell);
		if (weighed->index == index_of(path) && weighed->backward == backward)
			return weighed->bet;
	}
	weighed = palloc(sizeof(Weighed));
	*weighed = (Weighed){index_of(path), backward,
						 weigh_bet(recosting->covered, path, recosting->wanted, caution)};
	recosting->weighed = lappend(recosting->weighed, weighed);
	return weighed->bet;
}

static Cost
planned_cost(const Recosting *recosting, const Path *path)
{
	return cost_of_fraction(path, recosting->fraction);
}

/* Whether the table's paths are the query's, so that its cheapest is the plan. */
static bool
is_whole_query(const Recosting *recosting)
{
	return bms_equal(recosting->covered->rel->relids, recosting->covered->root->all_baserels);
}

/* Wrongly taking the matches to come first is the dearer mistake. */
static bool
may_be_lowered(const Recosting *recosting)
{
	return recosting->covered->root->query_pathkeys != NIL && !is_join(recosting->covered->root);
}

/* What the path costs until it has the rows that are wanted. */
static Cost
true_cost(Recosting *recosting, const Path *path)
{
	Bet bet = bet_of(recosting, path);
	Cost run = path->total_cost - path->startup_cost;
	Cost in_index = IsA(path, IndexPath) ? Min(((IndexPath *) path)->indextotalcost, run) : 0;
	Cost cost = path->startup_cost + bet.index_share * in_index + bet.heap_share * (run - in_index);

	if (!bet.placed)
		return planned_cost(recosting, path);

	/* A whole scan pays for each page once, and a share of that is too little for its start. */
	cost = Min(Max(cost, path->startup_cost + COST_OF_PAGE_VISIT * seq_page_cost * bet.page_visits),
			   path->total_cost);
	if (is_new_bet(recosting, path))
		cost = Min(MARGIN_FOR_NEW_BET * cost, path->total_cost);

	if (may_be_lowered(recosting) && !bet.by_proxy && !path->parallel_aware &&
		cost < recosting->sorted)
		return cost;
	return Max(cost, planned_cost(recosting, path));
}

static bool
is_misjudged(Recosting *recosting, const Path *path)
{
	Cost cost = true_cost(recosting, path);
	Cost planned = planned_cost(recosting, path);

	return cost > TOLERANCE * planned ||
		   (cost < planned / TOLERANCE && planned > recosting->sorted / TOLERANCE) ||
		   (cost > planned && cost > recosting->sorted);
}

/* Returns false if the path is better dropped. */
static bool
correct(Recosting *recosting, Path *path)
{
	double fraction = recosting->fraction;
	Cost cost;

	/* One that loses as it is needs no weighing. */
	if (is_whole_query(recosting) && !may_be_lowered(recosting) &&
		planned_cost(recosting, path) > recosting->sorted)
		return true;
	cost = true_cost(recosting, path);

	/* A partition with an ordered path is never sorted, however much cheaper that would be. */
	if (recosting->covered->rel->reloptkind == RELOPT_OTHER_MEMBER_REL &&
		cost > MARGIN_FOR_NEW_BET * recosting->sorted &&
		recosting->covered->root->query_pathkeys != NIL && !is_join(recosting->covered->root))
		return false;
	if (cost > planned_cost(recosting, path) && fraction < 1)
		path->startup_cost =
			Min((cost - fraction * path->total_cost) / (1 - fraction), path->total_cost);
	else if (cost < planned_cost(recosting, path))
	{
		Cost lowered = path->startup_cost + (cost - path->startup_cost) / fraction;

		path->total_cost = Min(path->total_cost, Max(lowered, CLEARLY_DEARER * recosting->sorted));
	}
	return true;
}

/* Adds to "found" those of the paths that can stop early, or those that cannot. */
static List *
add_those(List *found, const PlannerInfo *root, List *paths, bool stopping)
{
	ListCell *cell;

	foreach(cell, paths)
		if (can_be_walk(root, lfirst(cell)) == stopping)
			found = lappend(found, lfirst(cell));
	return found;
}

/*
 * A path that was misjudged may have driven out a better one.  So all that can stop early are made
 * again, index by index, and are only compared once they have their true costs.
 */
static void
remake_paths(Recosting *recosting)
{
	PlannerInfo *root = recosting->covered->root;
	RelOptInfo *rel = recosting->covered->rel;
	List *indexes = rel->indexlist;
	List *serial = add_those(NIL, root, rel->pathlist, false);
	List *partial = add_those(NIL, root, rel->partial_pathlist, false);
	List *fresh = NIL;
	ListCell *cell;

	for (int i = -1; i < list_length(indexes); i++)
	{
		rel->pathlist = rel->partial_pathlist = NIL;
		if (i < 0)
			add_sequential_paths(root, rel);
		else if (index_has_query_order(root, list_nth(indexes, i)))
		{
			rel->indexlist = list_make1(list_nth(indexes, i));
			create_index_paths(root, rel);
		}
		fresh = list_concat(list_concat(fresh, rel->pathlist), rel->partial_pathlist);
	}
	rel->indexlist = indexes;
	rel->pathlist = serial;
	rel->partial_pathlist = partial;

	foreach(cell, fresh)
	{
		Path *path = lfirst(cell);

		if (!can_be_walk(root, path) || correct(recosting, path))
			(path->parallel_workers > 0 ? add_partial_path : add_path)(rel, path);
	}
}

static void
report(Recosting *recosting, const Path *path)
{
	Traced *traced = recosting->covered->traced;
	Bet bet = bet_of(recosting, path);
	double scanned = rows_in_scan(recosting->covered, path);
	const char *scan = index_of(path)
						   ? psprintf("a scan of index %s", get_rel_name(index_of(path)->indexoid))
						   : "a sequential scan";
	char *text;

	if (!bet.placed)
		return;
	traced->rows_passed = Max(bet.index_share, bet.heap_share) * scanned;
	text = psprintf(
		"%s passes about %.0f rows to find %.0f; with the matches spread evenly it would pass %.0f",
		scan, traced->rows_passed, recosting->wanted,
		Min(recosting->wanted / recosting->covered->rel->rows, 1) * scanned);
	traced->early_stop = MemoryContextStrdup(GetMemoryChunkContext(traced), text);
}

/* Weighing takes time too.  "best" is the walk that is cheapest as planned. */
static bool
needs_new_costs(Recosting *recosting, const Path *best)
{
	bool walks = planned_cost(recosting, best) < recosting->sorted;
	ListCell *cell;

	if (is_whole_query(recosting))
	{
		if ((walks ? best->total_cost : recosting->sorted) < cost_of_weighing(recosting->covered))
			return false;
		if (walks || !may_be_lowered(recosting))
			return walks && is_misjudged(recosting, best);
	}
	foreach(cell, recosting->covered->rel->pathlist)
		if (can_be_walk(recosting->covered->root, lfirst(cell)) &&
			is_misjudged(recosting, lfirst(cell)))
			return true;
	return false;
}

/* For a plain table with all of its paths, in a query whose bet is known. */
void
recost_walks(Covered *covered, StockChoice stock)
{
	PlannerInfo *root = covered->root;
	RelOptInfo *rel = covered->rel;
	Recosting recosting = {covered, stock, rows_wanted_of(covered),
						   fraction_wanted(root, topmost_parent(covered)->rows)};
	Path *best = cheapest_walk(root, rel, recosting.fraction);

	if (best == NULL || recosting.wanted == 0 || covered->own == 0)
		return;
	recosting.sorted = cost_without_walk(root, rel);
	if (covered->traced)
		report(&recosting, best);
	if (needs_new_costs(&recosting, best))
		remake_paths(&recosting);
}
