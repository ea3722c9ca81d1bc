/*
 * demand.c
 *		Whether a query may stop before it has all of its rows.
 *
 * LIMIT, EXISTS, min() and max() all come down to the planner's tuple_fraction: a number of rows if
 * it is 1 or more, and otherwise a share of them.  A cursor has a share too, but is taken to be
 * read to its end.
 */
#include "planner/early_stops/demand.h"

#include "access/htup_details.h"
#include "catalog/pg_index.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "parser/parsetree.h"
#include "utils/relcache.h"
#include "utils/syscache.h"

#include "server/settings.h"

bool
is_join(const PlannerInfo *root)
{
	return bms_membership(root->all_baserels) == BMS_MULTIPLE;
}

/* For an entry of simple_rel_array: whether it is left in the query, and may have rows. */
bool
is_scanned(const RelOptInfo *rel)
{
	return rel && IS_SIMPLE_REL(rel) && !IS_DUMMY_REL((RelOptInfo *) rel);
}

/* Of a result with so many rows. */
double
fraction_wanted(const PlannerInfo *root, double rows)
{
	return root->tuple_fraction >= 1 ? Min(root->tuple_fraction / Max(rows, 1), 1)
									 : root->tuple_fraction;
}

/* With the first key in order, an incremental sort can do the rest. */
bool
starts_in_query_order(const PlannerInfo *root, List *pathkeys)
{
	return root->query_pathkeys == NIL ||
		   (pathkeys != NIL && linitial(pathkeys) == linitial(root->query_pathkeys));
}

/* As in "ORDER BY place <-> point '(1, 2)'". */
static bool
orders_by_distance(const PlannerInfo *root, IndexOptInfo *index)
{
	ListCell *cell;

	foreach(cell, ((PathKey *) linitial(root->query_pathkeys))->pk_eclass->ec_members)
		if (IsA(((EquivalenceMember *) lfirst(cell))->em_expr, OpExpr))
			return index->amcanorderbyop;
	return false;
}

/* A quick test, which spares most indexes the making of their path keys.  Partitions all pass. */
static bool
may_have_first_key(const PlannerInfo *root, IndexOptInfo *index)
{
	ListCell *cell;

	foreach(cell, ((PathKey *) linitial(root->query_pathkeys))->pk_eclass->ec_members)
		for (int column = 0; column < index->nkeycolumns; column++)
			if (match_index_to_operand((Node *) ((EquivalenceMember *) lfirst(cell))->em_expr,
									   column, index))
				return true;
	return IS_OTHER_REL(index->rel);
}

/* In either direction.  Any index will do for a query with no order. */
bool
index_has_query_order(PlannerInfo *root, IndexOptInfo *index)
{
	if (!index->amhasgettuple || (index->indpred != NIL && !index->predOK))
		return false;
	if (root->query_pathkeys == NIL || orders_by_distance(root, index))
		return true;
	return may_have_first_key(root, index) &&
		   (starts_in_query_order(root, build_index_pathkeys(root, index, ForwardScanDirection)) ||
			starts_in_query_order(root, build_index_pathkeys(root, index, BackwardScanDirection)));
}

/* Whether it must see every row before it can return one. */
static bool
aggregates_all(const Query *query)
{
	return query->groupingSets || ((query->hasAggs || query->havingQual) && !query->groupClause);
}

static bool
wants_first_rows(const PlannerInfo *root)
{
	/* For a LIMIT or an OFFSET whose value it lacks, the planner guesses a share. */
	return setting_early_stops &&
		   (root->tuple_fraction >= 1 || (root->tuple_fraction > 0 && root->parse->limitCount)) &&
		   !aggregates_all(root->parse) &&
		   (root->sort_pathkeys == NIL || starts_in_query_order(root, root->sort_pathkeys));
}

static bool
has_ordered_scan(PlannerInfo *root)
{
	ListCell *cell;

	for (int i = 1; i < root->simple_rel_array_size; i++)
		foreach(cell,
				is_scanned(root->simple_rel_array[i]) ? root->simple_rel_array[i]->indexlist : NIL)
			if (index_has_query_order(root, lfirst(cell)))
				return true;
	return false;
}

/* Whether some plan could return the query's first rows without reading all. */
bool
can_stop_early(PlannerInfo *root)
{
	return wants_first_rows(root) && (root->query_pathkeys == NIL || has_ordered_scan(root));
}

static bool
is_key_of_index(Oid relid, AttrNumber column)
{
	Relation table = RelationIdGetRelation(relid);
	List *indexes = RelationGetIndexList(table);
	bool found = false;
	ListCell *cell;

	RelationClose(table);
	foreach(cell, indexes)
	{
		HeapTuple tuple = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(lfirst_oid(cell)));
		Form_pg_index index = tuple ? (Form_pg_index) GETSTRUCT(tuple) : NULL;

		for (int i = 0; index && i < index->indnkeyatts; i++)
			found |= index->indkey.values[i] == column;
		if (tuple)
			ReleaseSysCache(tuple);
	}
	return found;
}

/* Whether an output of a query that is not planned yet may be the key of an index. */
static bool
may_be_indexed(const Query *query, const Node *output)
{
	const Var *column = (Var *) output;
	const RangeTblEntry *entry;

	check_stack_depth();
	if (output == NULL || !IsA(output, Var) || column->varlevelsup > 0 || column->varattno <= 0)
		return false;
	entry = rt_fetch(column->varno, query->rtable);
	if (entry->rtekind == RTE_RELATION)
		return is_key_of_index(entry->relid, column->varattno);
	if (entry->rtekind == RTE_JOIN)
		return may_be_indexed(query, list_nth(entry->joinaliasvars, column->varattno - 1));
	if (entry->rtekind == RTE_SUBQUERY)
		return may_be_indexed(
			entry->subquery,
			(Node *) get_tle_by_resno(entry->subquery->targetList, column->varattno)->expr);
	return column->varattno <= list_length(group_keys_of(entry)) &&
		   may_be_indexed(query, list_nth(group_keys_of(entry), column->varattno - 1));
}

/* For a query whose planning has not got further than its WITH list. */
static bool
may_join_and_stop_early(Query *query)
{
	List *order = query->sortClause ? query->sortClause : query->groupClause;

	return query->limitCount && !aggregates_all(query) &&
		   (list_length(query->rtable) > 1 || query->hasSubLinks) &&
		   (order == NIL ||
			may_be_indexed(query, get_sortgroupclause_expr(linitial(order), query->targetList)));
}

/* Whether this is a subquery or a CTE whose number of rows a join further out may bet on. */
bool
feeds_an_early_stop(PlannerInfo *root)
{
	PlannerInfo *outer = root->parent_root;

	if (outer == NULL || !setting_early_stops || root->parse->limitCount ||
		(root->parse->hasAggs && root->parse->groupClause == NIL))
		return false;
	if (list_length(outer->cte_plan_ids) < list_length(outer->parse->cteList))
		return may_join_and_stop_early(outer->parse) || feeds_an_early_stop(outer);
	return outer->all_baserels &&
		   ((is_join(outer) && can_stop_early(outer)) || feeds_an_early_stop(outer));
}
