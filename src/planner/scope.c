/*
 * scope.c
 *		The queries and tables that dctsel keeps out of altogether.
 *
 * This is decided as the planner opens a table, before any spectrum is read.
 */
#include "planner/scope.h"

#include "access/stratnum.h"
#include "access/transam.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/backend_status.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "clauses/translator.h"
#include "planner/prepared/choice.h"
#include "planner/tables/trace.h"
#include "server/query_ids.h"
#include "server/settings.h"

/* The planner gives this tuple_fraction to a subquery under IN, ANY or ALL that is not a join. */
#define FRACTION_OF_SEARCHED_SUBQUERY 0.5

/* Before PostgreSQL 18, the query in CREATE TABLE AS or DECLARE has no id but the command's. */
static bool
is_skipped(const PlannerInfo *root)
{
	while (root->parent_root)
		root = root->parent_root;
	return skips_any_query() &&
		   skips_query(
			   (int64) (root->parse->queryId ? root->parse->queryId : pgstat_get_my_query_id()));
}

/* The server runs the same few queries for each row, and chooses well for them by itself. */
static bool
is_for_foreign_key(void)
{
	return InNoForceRLSOperation();
}

static Oid
first_table(const PlannerInfo *root)
{
	return root->parse->rtable ? linitial_node(RangeTblEntry, root->parse->rtable)->relid
							   : InvalidOid;
}

/*
 * An EXISTS that is not a join is planned twice: as it is, and at once again as an IN that could be
 * hashed.  Nothing marks the second, but that it follows the first, which wants one row and no
 * column.  Another subquery on the same table may be taken for it, and is then left to PostgreSQL.
 */
static bool
is_exists_for_hashing(const PlannerInfo *root)
{
	const List *planned = root->glob->subroots;

	if (root->tuple_fraction != 0 || root->parent_root->simple_rel_array != NULL)
		return false;
	for (int i = list_length(planned) - 1; i >= 0; i--)
	{
		const PlannerInfo *before = list_nth(planned, i);

		if (before->parent_root == root->parent_root)
			return before->tuple_fraction == 1 && before->parse->targetList == NIL &&
				   first_table(before) == first_table(root);
	}
	return false;
}

/*
 * The subquery of NOT IN or EXISTS is hashed if it seems to fit in memory, and is otherwise read
 * once for each outer row, whatever that costs.  So a higher count of its rows, however right, can
 * cost hours.
 */
static bool
is_in_searched_subquery(const PlannerInfo *root)
{
	for (; root->parent_root; root = root->parent_root)
		if (root->tuple_fraction == FRACTION_OF_SEARCHED_SUBQUERY || is_exists_for_hashing(root))
			return true;
	return false;
}

/* CREATE INDEX and CLUSTER open tables for a query that has no join tree. */
bool
is_in_scope(const PlannerInfo *root, const RelOptInfo *rel, Oid relid)
{
	return (setting_enabled || trace_is_for(root)) && relid >= FirstNormalObjectId &&
		   root->parse->jointree != NULL &&
		   root->simple_rte_array[rel->relid]->tablesample == NULL && !HistoricSnapshotActive() &&
		   !is_for_foreign_key() && !is_in_searched_subquery(root) &&
		   !is_planning_for_comparison() && !is_skipped(root);
}

/* It may have partitions, and subqueries of their own may read others. */
bool
reads_one_table(const PlannerInfo *root)
{
	const List *from = root->parse->jointree->fromlist;

	return list_length(from) == 1 && IsA(linitial(from), RangeTblRef);
}

/* The query names a partition's column by its parent's. */
static bool
is_key_column(const PlannerInfo *root, Node *node, const IndexOptInfo *index, int column)
{
	const Var *var = (Var *) strip_relabeling(node);
	Index table = index->rel->relid;
	int attnum = index->indexkeys[column];

	while (attnum > 0 && root->append_rel_array && root->append_rel_array[table])
	{
		const AppendRelInfo *link = root->append_rel_array[table];

		attnum = OidIsValid(link->parent_reloid) ? link->parent_colnos[attnum - 1] : 0;
		table = link->parent_relid;
	}
	return attnum > 0 && IsA(var, Var) && (Index) var->varno == table && var->varattno == attnum;
}

static bool
is_one_value(Node *node)
{
	return IsA(node, Const) || IsA(node, Param) ||
		   (!contain_var_clause(node) && !contain_volatile_functions(node));
}

static bool
fixes_key_column(const PlannerInfo *root, List *conditions, const IndexOptInfo *index, int column)
{
	ListCell *cell;

	foreach(cell, conditions)
	{
		const OpExpr *test = lfirst(cell);

		if (!is_opclause(test) || list_length(test->args) != 2)
			continue;
		for (int side = 0; side < 2; side++)
			if (is_key_column(root, list_nth(test->args, side), index, column) &&
				is_one_value(list_nth(test->args, 1 - side)) &&
				test->inputcollid == index->indexcollations[column] &&
				get_op_opfamily_strategy(test->opno, index->opfamily[column]) ==
					BTEqualStrategyNumber)
				return true;
	}
	return false;
}

/*
 * Whether a query reads one table, and at most one row of it by a unique index.  No estimate could
 * then improve on the plan.  PostgreSQL may expect more rows of a key of several columns, though,
 * and that matters to an outer query.
 */
bool
is_lookup_by_key(const PlannerInfo *root, const RelOptInfo *rel)
{
	const FromExpr *from = root->parse->jointree;
	ListCell *cell;

	if (!reads_one_table(root) || from->quals == NULL || !IsA(from->quals, List))
		return false;
	foreach(cell, rel->indexlist)
	{
		const IndexOptInfo *index = lfirst(cell);
		int fixed = 0;

		if (!index->unique || index->indpred != NIL ||
			(root->parent_root && index->nkeycolumns > 1))
			continue;
		while (fixed < index->nkeycolumns &&
			   fixes_key_column(root, (List *) from->quals, index, fixed))
			fixed++;
		if (fixed == index->nkeycolumns)
			return true;
	}
	return false;
}
