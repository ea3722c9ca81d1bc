/*
 * blind_bets.c
 *		Keeping dctsel's higher row counts from encouraging bets that it cannot judge.
 *
 * The more rows are expected, the sooner the first ten seem to come.  So a right row count can
 * tip the planner into a long walk that PostgreSQL's wrong one would have kept it from.  For a
 * single table, recost.c sees to that.  This file is for joins, partitions and subqueries, where
 * it is not known which plan PostgreSQL would have made:
 *
 * - If PostgreSQL expects no more rows than the limit, it would hardly bet.  A join then keeps
 *   dctsel's rows, and its paths are charged as if there were as few as PostgreSQL thinks.
 * - Otherwise the table gets PostgreSQL's estimate.
 */
#include "planner/early_stops/blind_bets.h"

#include "optimizer/optimizer.h"

#include "planner/early_stops/demand.h"
#include "planner/early_stops/walk.h"
#include "planner/tables/size.h"
#include "server/settings.h"

/* The indexes, of all of a query's tables, that give its order. */
static List *
ordered_indexes(PlannerInfo *root)
{
	List *indexes = NIL;
	ListCell *cell;

	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		RelOptInfo *rel = root->simple_rel_array[i];

		/* A partitioned table's own indexes, which 16 lists, have no order. */
		foreach(cell, rel && IS_SIMPLE_REL(rel) && !IS_DUMMY_REL(rel) ? rel->indexlist : NIL)
			if (index_has_query_order(root, lfirst(cell)))
				indexes = lappend(indexes, lfirst(cell));
	}
	return indexes;
}

static bool
may_bet_itself(PlannerInfo *root)
{
	return has_row_limit(root) && can_stop_early(root) &&
		   (root->query_pathkeys == NIL || ordered_indexes(root) != NIL);
}

/* For a query whose planning has not got further than its WITH list. */
static bool
may_bet_later(const PlannerInfo *root)
{
	Query *query = root->parse;
	Node *key = query->sortClause
					? get_sortgroupclause_expr(linitial(query->sortClause), query->targetList)
					: NULL;

	return query->limitCount && !(query->hasAggs && query->groupClause == NIL) &&
		   (key == NULL || IsA(key, Var)) && (list_length(query->rtable) > 1 || query->hasSubLinks);
}

/* Whether this is a subquery or a CTE whose number of rows a join further out may bet on. */
static bool
feeds_a_bet(PlannerInfo *root)
{
	PlannerInfo *outer = root->parent_root;

	if (outer == NULL || root->parse->limitCount ||
		(root->parse->hasAggs && root->parse->groupClause == NIL))
		return false;
	if (list_length(outer->cte_plan_ids) < list_length(outer->parse->cteList))
		return may_bet_later(outer) || feeds_a_bet(outer);
	return outer->all_baserels && ((is_join(outer) && may_bet_itself(outer)) || feeds_a_bet(outer));
}

/* Whether a higher count of the query's rows could make an early stop win. */
bool
may_bet_blindly(PlannerInfo *root)
{
	return setting_early_stops && (may_bet_itself(root) || feeds_a_bet(root));
}

/*
 * Whether a join could start with another table, in the same order.  Making this table's scan
 * dearer would then only move the bet to that one.
 */
bool
others_can_take_the_bet(const Covered *covered)
{
	ListCell *cell;

	if (!is_join(covered->root) || covered->root->query_pathkeys == NIL)
		return is_join(covered->root);
	foreach(cell, ((PathKey *) linitial(covered->root->query_pathkeys))->pk_eclass->ec_members)
	{
		const EquivalenceMember *member = lfirst(cell);

		if (!member->em_is_child &&
			!bms_is_subset(member->em_relids, topmost_parent(covered)->relids))
			return true;
	}
	return false;
}

static bool
knows_walk(Covered *covered, IndexOptInfo *index)
{
	Walk walk;

	return find_walk(covered, index, false, &walk) && (covered->claimed & ~walk.known) == 0 &&
		   !walk.has_strays;
}

/* Whether dctsel knows where a table's matches lie along every scan that could stop early. */
static bool
position_is_known(Covered *covered)
{
	ListCell *cell;

	if (others_can_take_the_bet(covered))
		return false;
	if (covered->root->query_pathkeys == NIL)
		return knows_walk(covered, NULL);
	foreach(cell, covered->rel->indexlist)
		if (index_has_query_order(covered->root, lfirst(cell)) &&
			!knows_walk(covered, lfirst(cell)))
			return false;
	return true;
}

/* The tables are those of one query level, and have just been sized. */
void
limit_blind_bets(PlannerInfo *root, List *tables)
{
	double *added = palloc0(root->simple_rel_array_size * sizeof(double)); /* by topmost parent */
	bool is_inner = feeds_a_bet(root);
	List *blind = NIL;
	ListCell *cell;

	foreach(cell, tables)
	{
		Covered *covered = lfirst(cell);

		if (covered->claimed && !covered->rel->fdwroutine &&
			covered->rel->rows > NOTABLY_HIGHER * covered->stock_rows &&
			(is_inner || ((is_join(root) || topmost_parent(covered) != covered->rel) &&
						  !position_is_known(covered))))
		{
			added[topmost_parent(covered)->relid] += covered->rel->rows - covered->stock_rows;
			blind = lappend(blind, covered);
		}
	}
	foreach(cell, blind)
	{
		Covered *covered = lfirst(cell);
		const RelOptInfo *top = topmost_parent(covered);
		double stock_rows = Max(top->rows - added[top->relid], 1);

		if (!is_inner && is_join(root) && stock_rows <= root->tuple_fraction)
			covered->blind_growth = top->rows / stock_rows;
		else
		{
			added[top->relid] -= covered->rel->rows - covered->stock_rows;
			size_withdraw(
				covered,
				"a higher row count could make a scan stop early in vain, and it is not known where the rows lie");
		}
	}
}

static double
blind_growth_of(PlannerInfo *root)
{
	Relids counted = NULL;
	double growth = 1;

	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		const Covered *covered =
			root->simple_rel_array[i] ? covered_find(root, root->simple_rel_array[i]) : NULL;

		if (covered && covered->blind_growth > 0 &&
			!bms_overlap(counted, topmost_parent(covered)->relids))
		{
			counted = bms_add_members(counted, topmost_parent(covered)->relids);
			growth *= covered->blind_growth;
		}
	}
	return growth;
}

/* Call whenever a join has new paths.  Only that of all the tables is changed. */
void
charge_blind_join(PlannerInfo *root, RelOptInfo *join)
{
	double growth = has_row_limit(root) && bms_is_subset(root->all_baserels, join->relids)
						? blind_growth_of(root)
						: 1;
	double planned = fraction_wanted(root, join->rows);
	ListCell *cell;

	if (growth == 1 || planned >= 1)
		return;
	foreach(cell, list_concat_copy(join->pathlist, join->partial_pathlist))
	{
		Path *path = lfirst(cell);
		double share = (fraction_wanted(root, join->rows / growth) - planned) / (1 - planned);

		path->startup_cost = Max(path->startup_cost, share * path->total_cost);
	}
}
