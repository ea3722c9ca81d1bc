/*
 * ranks.c
 *		Estimating "row_number() OVER (PARTITION BY ...) <= n" from the partitions' number.
 *
 * The planner takes "= 1" to pass one row in 200.  It turns "<= n" into a "run condition" of the
 * window, which it takes to pass every row.
 */
#include "planner/groups/ranks.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "utils/fmgroids.h"

#include "clauses/constants.h"
#include "planner/groups/count.h"
#include "planner/groups/level.h"
#include "planner/groups/report.h"
#include "planner/joins/path_rows.h"
#include "planner/tables/trace.h"

/* A difference of two counts is too rough to say that less than this share of them is left. */
#define LEAST_DIFFERENCE 0.02

/* The numbers that the filters on one output of a subquery allow. */
typedef struct Ranks
{
	const TargetEntry *output;
	double first;
	double last;
} Ranks;

/* The planner has made the paths of a level's windows.  They may be freed before they are needed.
 */
void
note_run_conditions(PlannerInfo *root, const RelOptInfo *windows)
{
	GroupLevel *level = group_level_find(root);
	const WindowAggPath *top = windows->pathlist ? linitial(windows->pathlist) : NULL;

	if (level && top && IsA(top, WindowAggPath))
		level->run_conditions = list_concat_copy(top->qual, run_conditions_of(top));
}

static bool
is_the_rank(const Ranks *ranks, const Node *node)
{
	const WindowFunc *rank = (WindowFunc *) ranks->output->expr;

	if (IsA(node, Var))
		return ((Var *) node)->varattno == ranks->output->resno;
	return IsA(node, WindowFunc) && ((WindowFunc *) node)->winfnoid == rank->winfnoid &&
		   ((WindowFunc *) node)->winref == rank->winref;
}

/* Returns false unless the clause compares the rank with an integer. */
static bool
narrow(Ranks *ranks, Node *clause)
{
	OperatorKind kind = binary_operator_kind(clause);

	for (int side = 0; side < 2 && is_comparison(kind) && kind != (OP_LESS | OP_GREATER); side++)
	{
		const Const *bound = list_nth(((OpExpr *) clause)->args, 1 - side);
		double value;

		if (!is_the_rank(ranks, list_nth(((OpExpr *) clause)->args, side)) || !IsA(bound, Const) ||
			bound->constisnull || key_type(bound->consttype).scale != SCALE_INTEGER)
			continue;
		value = (double) constant_key(bound);
		kind = side == 0 ? kind : operator_commuted(kind);
		if (!(kind & OP_LESS))
			ranks->first = fmax(ranks->first, value + !(kind & OP_EQUAL));
		if (!(kind & OP_GREATER))
			ranks->last = fmin(ranks->last, value - !(kind & OP_EQUAL));
		return true;
	}
	return false;
}

/*
 * The rows that are among the first n of their partition.  A partition with x rows has the lesser
 * of x and n.  That is about n times the chance that it is left if only one row in n is kept.
 */
static double
rows_up_to(const GroupLevel *inner, List *keys, double n, double rows)
{
	double kept = inner->root->parse->groupClause ? inner->input_rows : inner->input_rows / n;
	double partitions;

	if (n < 1 || n >= rows)
		return n < 1 ? 0 : rows;
	partitions = keys != NIL ? level_groups(inner->root, keys, kept) : 1;
	return partitions < 0 ? -1 : fmin(n * partitions, rows);
}

/* The rows that share a rank.  Negative if that is not known. */
static double
ties_of(const GroupLevel *inner, const WindowClause *window, List *keys)
{
	List *order = get_sortgrouplist_exprs(window->orderClause, inner->root->parse->targetList);
	double places;

	if (order != NIL && contain_agg_clause((Node *) order))
		return 1;
	places = level_groups(inner->root, list_concat(order, keys), inner->input_rows);
	return places > 0 && !inner->root->parse->groupClause ? inner->input_rows / places : -1;
}

/* Of the subquery's "rows", the share that has one of the ranks.  Negative if that is not known. */
static double
share_of_ranks(const GroupLevel *inner, Ranks ranks, double rows)
{
	const Query *query = inner->root->parse;
	const WindowFunc *rank = (WindowFunc *) ranks.output->expr;
	const WindowClause *window = list_nth(query->windowClause, (int) rank->winref - 1);
	List *keys = get_sortgrouplist_exprs(window->partitionClause, query->targetList);
	double ties = rank->winfnoid == F_RANK_ ? ties_of(inner, window, keys) : 1;
	double through = ties > 0 ? rows_up_to(inner, keys, ranks.last, rows) : -1;
	double before = through > 0 ? rows_up_to(inner, keys, ranks.first - 1, rows) : -1;

	if (before < 0 || ranks.first > ranks.last || (ties > 2 && ranks.first > 1))
		return -1;
	through = fmin(through * fmax(ties / ranks.last, 1), rows);
	through = fmax(through - before, LEAST_DIFFERENCE * before);
	if (trace_is_for(inner->root))
		report_groups(inner->root, keys,
					  psprintf("the filter on %s() keeps %.0f of %.0f rows",
							   rank->winfnoid == F_RANK_ ? "rank" : "row_number",
							   clamp_row_est(through), rows));
	return through / rows;
}

/* Whether the query's rows are those that its windows see. */
static bool
ends_with_windows(const Query *query)
{
	return query->hasWindowFuncs && !query->distinctClause && !query->limitCount &&
		   !query->limitOffset && !query->hasTargetSRFs && !query->groupingSets;
}

/* Returns the share that the filters on an output pass, and takes them off the list. */
static double
apply_filters(const GroupLevel *inner, const TargetEntry *output, List **filters, double rows)
{
	Ranks ranks = {output, 1, INFINITY};
	List *others = NIL;
	double share;
	ListCell *cell;

	foreach(cell, inner->run_conditions)
		narrow(&ranks, lfirst(cell));
	foreach(cell, *filters)
		if (!narrow(&ranks, (Node *) ((RestrictInfo *) lfirst(cell))->clause))
			others = lappend(others, lfirst(cell));
	if ((ranks.first == 1 && isinf(ranks.last)) || (share = share_of_ranks(inner, ranks, rows)) < 0)
		return -1;
	*filters = others;
	return share;
}

/* The planner has made the paths of a subquery or a WITH query. */
void
size_ranked_rows(PlannerInfo *root, RelOptInfo *rel)
{
	const GroupLevel *inner = group_level_find(subquery_of(root, rel->relid));
	List *filters = rel->baserestrictinfo;
	double share = -1;
	double factor;
	ListCell *cell;

	if (inner == NULL || inner->input_rows == 0 || !ends_with_windows(inner->root->parse) ||
		IS_OTHER_REL(rel) || IS_DUMMY_REL(rel) || !may_count_groups(inner->root) ||
		!may_count_groups(root))
		return;
	foreach(cell, inner->root->parse->targetList)
	{
		const TargetEntry *output = lfirst(cell);
		const WindowFunc *rank = (WindowFunc *) output->expr;

		if (share < 0 && IsA(rank, WindowFunc) &&
			(rank->winfnoid == F_ROW_NUMBER || rank->winfnoid == F_RANK_))
			share = apply_filters(inner, output, &filters, rel->tuples);
	}
	if (share < 0)
		return;
	share *= clauselist_selectivity(root, filters, 0, JOIN_INNER, NULL);
	factor = rel->tuples * share / rel->rows;
	set_path_rows(rel, NULL, rel->tuples * share);
	foreach(cell, rel->ppilist)
		set_path_rows(rel, lfirst(cell), ((ParamPathInfo *) lfirst(cell))->ppi_rows * factor);
}
