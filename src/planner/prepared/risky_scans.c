/*
 * risky_scans.c
 *		What a generic plan loses for the values that suit it least.
 *
 * A scan fares worst if the values that it looks up in its index are the commonest, and those that
 * it only filters by are the rarest.  It is risky if another scan of the table would then read far
 * fewer rows.  Take "a = $1 AND b = $2", where one value of a has half the rows.  With an index on
 * each column, the scan of a's is risky.  With only that index it is not, since a custom plan could
 * do little better.
 *
 * How wide the application's ranges get is not known, so a range keeps PostgreSQL's share.  It is
 * taken to be narrow only against a scan of the whole table, beside which planning costs nothing.
 *
 * That is the only loss that dctsel knows.  It is measured in rows, not in the planner's costs,
 * which charge for a disk that a statement run all day seldom touches.
 */
#include "planner/prepared/risky_scans.h"

#include "optimizer/paths.h"
#include "parser/parsetree.h"

#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"
#include "planner/tables/parameters.h"
#include "planner/tables/value_spread.h"

/* The unit of work is fetching one row by an index. */
#define WORK_OF_SEQUENTIAL_ROW 0.25 /* or of an index entry whose row is not fetched */
#define WORK_OF_PLANNING 200		/* for each table */

/* A risky scan does this many times the work of another. */
#define RISKY_FACTOR 8

/* The worst run must lose as much as this many plans cost. */
#define PLANS_LOST 25

typedef struct RiskyScan
{
	const Alias *table; /* the finished plan's range table has this same pointer */
	NodeTag kind;		/* of its plan node; T_BitmapAnd for an input of one */
	Oid index;
	double loss;
	double chance; /* that values drawn from the table's rows are the commonest */
} RiskyScan;

/* The clauses that compare a covered column with a parameter, and the shares that can pass each. */
typedef struct Extremes
{
	Covered *covered;
	ClauseSet open;
	Selectivity least[MAX_CLAUSES]; /* by the position of the clause's bit */
	Selectivity most[MAX_CLAUSES];
	bool has_narrow_ranges; /* for the scan that is being judged */
} Extremes;

static void
add_extremes(Extremes *extremes, Clause *clause)
{
	Covered *covered = extremes->covered;
	int position = __builtin_ctzll(clause->bit);

	for (int e = 0; e < covered->nestimators; e++)
	{
		const Translator *translator = &covered->estimators[e].translator;
		const Current *current = &translator->current;
		int column = column_of(translator, clause->equated ? clause->equated : clause->bounded);
		ValueSpread spread = {0};

		if (column < 0 || current->spectrum->method != METHOD_BLOCKS)
			continue;
		if (clause->equated)
			spread = value_spread(current, column);
		extremes->open |= clause->bit;
		extremes->least[position] = Min(spread.least / current->rows, 1);
		extremes->most[position] = spread.most / current->rows;
		return;
	}
}

/* Of the rows, in the worst case for a scan that looks some of the clauses up. */
static Selectivity
share_passing(const Extremes *extremes, ClauseSet set, ClauseSet looked_up)
{
	Covered *covered = extremes->covered;
	ClauseSet rest = set;
	Selectivity share = 1;
	Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, set & extremes->open)
	{
		int position = __builtin_ctzll(clause->bit);

		if (clause->bounded && !extremes->has_narrow_ranges)
			continue;
		share *= clause->bit & looked_up
					 ? fmax(extremes->most[position], clause_stock(covered, clause))
					 : extremes->least[position];
		rest &= ~clause->bit;
	}
	return share * fmax(joint_selectivity(covered, rest & covered->claimed), 0) *
		   clauses_stock(covered, rest & ~covered->claimed);
}

/* The clauses that narrow a scan of a B-tree: equalities on its first columns, and then bounds. */
static ClauseSet
clauses_served(const Covered *covered, IndexOptInfo *index)
{
	ClauseSet served = 0;
	bool is_fixed = index->sortopfamily != NULL;

	for (int column = 0; is_fixed && column < index->nkeycolumns; column++)
	{
		const Clause *clause;

		is_fixed = false;
		FOR_EACH_CLAUSE(clause, covered, covered->own)
		{
			Node *operand = clause->equated ? clause->equated : clause->bounded;

			if (operand == NULL || !list_member_ptr(index->indrestrictinfo, clause->source) ||
				!match_index_to_operand(operand, column, index))
				continue;
			served |= clause->bit;
			is_fixed |= clause->equated != NULL;
		}
	}
	return served;
}

static bool
gives_query_order(PlannerInfo *root, IndexOptInfo *index, ScanDirection direction)
{
	return pathkeys_contained_in(root->query_pathkeys,
								 build_index_pathkeys(root, index, direction));
}

/* The work of the best scan, in the worst case for one that looks some of the clauses up. */
static double
least_work(const Extremes *extremes, ClauseSet looked_up, double matches)
{
	const Covered *covered = extremes->covered;
	PlannerInfo *root = covered->root;
	bool is_limited = root->limit_tuples > 0 && bms_membership(root->all_baserels) == BMS_SINGLETON;
	double least = covered->rel->tuples * WORK_OF_SEQUENTIAL_ROW;
	ListCell *cell;

	foreach(cell, covered->rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);
		double rows;

		if (index->indpred != NIL && !index->predOK)
			continue;
		rows = index->tuples * share_passing(extremes, clauses_served(covered, index), looked_up);
		if (is_limited && (gives_query_order(root, index, ForwardScanDirection) ||
						   gives_query_order(root, index, BackwardScanDirection)))
			rows *= Min(root->limit_tuples / matches, 1);
		least = Min(least, rows);
	}
	return least;
}

static bool
may_stop_early(const Covered *covered, const Path *path, NodeTag kind)
{
	const PlannerInfo *root = covered->root;

	if (root->tuple_fraction <= 0 || covered->walk_varies || kind == T_BitmapAnd)
		return false;
	return root->query_pathkeys == NIL ||
		   (path->pathkeys != NIL && linitial(path->pathkeys) == linitial(root->query_pathkeys));
}

/* For a sequential scan or an IndexPath.  Returns a list of it if it is risky, or else NIL. */
static List *
judge_scan(Extremes *extremes, const Path *path, NodeTag kind)
{
	Covered *covered = extremes->covered;
	const IndexPath *by_index = IsA(path, IndexPath) ? (IndexPath *) path : NULL;
	ClauseSet looked_up = 0;
	RiskyScan *scan;
	const Clause *clause;
	double matches;
	double work;
	double least;
	ListCell *cell;

	foreach(cell, by_index ? by_index->indexclauses : NIL)
		if ((clause = clause_of(covered, (Node *) ((IndexClause *) lfirst(cell))->rinfo)) != NULL)
			looked_up |= clause->bit;
	extremes->has_narrow_ranges = kind == T_SeqScan && !may_stop_early(covered, path, kind);
	matches = fmax(covered->rel->tuples * share_passing(extremes, covered->own, looked_up), 1);
	work = (by_index ? by_index->indexinfo->tuples : covered->rel->tuples) *
		   share_passing(extremes, looked_up, looked_up);
	if (kind == T_SeqScan || kind == T_BitmapAnd)
		work *= WORK_OF_SEQUENTIAL_ROW;
	if (may_stop_early(covered, path, kind))
		work *= Min(Max(covered->root->tuple_fraction, 1) / matches, 1);
	least = least_work(extremes, looked_up, matches);
	if (work <= RISKY_FACTOR * least)
		return NIL;

	scan = palloc(sizeof(RiskyScan));
	*scan = (RiskyScan){covered->root->simple_rte_array[covered->rel->relid]->eref, kind,
						by_index ? by_index->indexinfo->indexoid : InvalidOid, work - least, 1};
	FOR_EACH_CLAUSE(clause, covered, looked_up & extremes->open)
		scan->chance *= clause->equated ? extremes->most[__builtin_ctzll(clause->bit)] : 1;
	return list_make1(scan);
}

static List *
judge_path(Extremes *extremes, const Path *path)
{
	const Path *bitmap = IsA(path, BitmapHeapPath) ? ((BitmapHeapPath *) path)->bitmapqual : NULL;
	List *risky = NIL;
	ListCell *cell;

	if (path->pathtype == T_SeqScan || IsA(path, IndexPath))
		return judge_scan(extremes, path, path->pathtype);
	if (bitmap && IsA(bitmap, IndexPath))
		return judge_scan(extremes, bitmap, T_BitmapHeapScan);
	foreach(cell,
			bitmap && IsA(bitmap, BitmapAndPath) ? ((BitmapAndPath *) bitmap)->bitmapquals : NIL)
		if (IsA(lfirst(cell), IndexPath))
			risky = list_concat(risky, judge_scan(extremes, lfirst(cell), T_BitmapAnd));
	return risky;
}

/* Those among the paths of a table, in a generic plan.  The list is for the next function. */
List *
risky_scans_of(Covered *covered)
{
	Extremes extremes = {covered};
	List *risky = NIL;
	Clause *clause;
	ListCell *cell;

	if (covered->rel->indexlist == NIL)
		return NIL;
	FOR_EACH_CLAUSE(clause, covered, covered->own)
		if ((clause->equated || clause->bounded) && has_parameter(clause->expression) &&
			may_use_statistics(covered, clause->expression))
			add_extremes(&extremes, clause);
	if (extremes.open == 0)
		return NIL;
	foreach(cell, list_concat_copy(covered->rel->pathlist, covered->rel->partial_pathlist))
		if (((Path *) lfirst(cell))->param_info == NULL)
			risky = list_concat(risky, judge_path(&extremes, lfirst(cell)));
	return risky;
}

/* The sum over the risky scans that a plan has. */
typedef struct Losses
{
	const PlannedStmt *plan;
	List *risky_scans;
	double worst;
	double expected;
} Losses;

static void
add_scan(Losses *losses, const Plan *node, NodeTag kind, Oid index)
{
	const Alias *table = rt_fetch(((Scan *) node)->scanrelid, losses->plan->rtable)->eref;
	ListCell *cell;

	foreach(cell, losses->risky_scans)
	{
		const RiskyScan *scan = lfirst(cell);

		if (scan->table == table && scan->kind == kind && scan->index == index)
		{
			losses->worst += scan->loss;
			losses->expected += scan->loss * scan->chance;
			return;
		}
	}
}

static void
add_bitmap_scan(Losses *losses, const Plan *bitmap, NodeTag kind)
{
	ListCell *cell;

	if (IsA(bitmap, BitmapIndexScan))
		add_scan(losses, bitmap, kind, ((BitmapIndexScan *) bitmap)->indexid);
	foreach(cell, IsA(bitmap, BitmapAnd) ? ((BitmapAnd *) bitmap)->bitmapplans : NIL)
		add_bitmap_scan(losses, lfirst(cell), T_BitmapAnd);
}

/* The nodes below one, but for those that a nested loop gives the values to look up. */
static List *
inputs_of(const Plan *node)
{
	if (IsA(node, Append))
		return ((Append *) node)->appendplans;
	if (IsA(node, MergeAppend))
		return ((MergeAppend *) node)->mergeplans;
	if (IsA(node, SubqueryScan))
		return list_make1(((SubqueryScan *) node)->subplan);
	if (IsA(node, NestLoop) && ((NestLoop *) node)->nestParams != NIL)
		return list_make1(node->lefttree);
	return list_make2(node->lefttree, node->righttree);
}

static void
add_nodes(Losses *losses, List *nodes)
{
	ListCell *cell;

	check_stack_depth();
	foreach(cell, nodes)
	{
		const Plan *node = lfirst(cell);

		if (node == NULL)
			continue;
		if (IsA(node, SeqScan))
			add_scan(losses, node, T_SeqScan, InvalidOid);
		else if (IsA(node, IndexScan))
			add_scan(losses, node, T_IndexScan, ((IndexScan *) node)->indexid);
		else if (IsA(node, IndexOnlyScan))
			add_scan(losses, node, T_IndexOnlyScan, ((IndexOnlyScan *) node)->indexid);
		else if (IsA(node, BitmapHeapScan))
			add_bitmap_scan(losses, node->lefttree, T_BitmapHeapScan);
		else
			add_nodes(losses, inputs_of(node));
	}
}

/*
 * Whether the finished plan's worst run loses far more than planning costs, and is likely enough to
 * pay for planning all the others.
 */
bool
loses_more_than_planning(const PlannedStmt *plan, List *risky_scans)
{
	Losses losses = {plan, risky_scans};
	double planning = (double) WORK_OF_PLANNING * list_length(plan->rtable);

	if (risky_scans != NIL)
		add_nodes(&losses, lcons(plan->planTree, list_copy(plan->subplans)));
	return losses.worst > PLANS_LOST * planning && losses.expected > planning;
}

/* The OIDs of the indexes that lead straight to a query's rows, if it wants only a few. */
List *
direct_indexes_of(const Covered *covered)
{
	const PlannerInfo *root = covered->root;
	List *direct = NIL;
	ListCell *cell;

	if (root->parent_root || root->limit_tuples <= 0 || root->limit_tuples > WORK_OF_PLANNING ||
		__builtin_popcountll(covered->own) != list_length(covered->rel->baserestrictinfo))
		return NIL;
	foreach(cell, covered->rel->indexlist)
		if (clauses_served(covered, lfirst(cell)) == covered->own)
			direct = lappend_oid(direct, ((IndexOptInfo *) lfirst(cell))->indexoid);
	return direct;
}

/*
 * Whether the finished plan only takes the first rows of such an index.  It then does less work for
 * any values than planning is.
 */
bool
cannot_lose(const PlannedStmt *plan, List *direct_indexes)
{
	const Plan *scan = IsA(plan->planTree, Limit) ? plan->planTree->lefttree : NULL;

	if (scan == NULL || scan->qual != NIL || plan->subplans != NIL ||
		has_parameter((Node *) scan->targetlist))
		return false;
	if (IsA(scan, IndexOnlyScan))
		return list_member_oid(direct_indexes, ((IndexOnlyScan *) scan)->indexid);
	return IsA(scan, IndexScan) && list_member_oid(direct_indexes, ((IndexScan *) scan)->indexid);
}
