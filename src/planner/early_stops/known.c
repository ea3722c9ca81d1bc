/*
 * known.c
 *		The list of what makes a bet known.
 *
 * How far a walk goes depends on three things, and dctsel must have them all:
 *
 * 1. The rows wanted.  The limit is a constant, and counts the rows that the scan returns.
 * 2. Every filter.  One statistic has all the clauses of the walked table, with their values.  The
 *    bounds at which the walk starts are among those.  Any other table is only looked up: it has
 *    one row for each of the walk's.  No clause is a long list, whose rows would take many times
 *    longer to place than the query takes to plan.
 * 3. The order.  That statistic has it too, for each scan that could stop early.  It is not needed
 *    for a scan that meets nothing but matches, or if there are too few to stop at.
 *
 * This file accepts what it knows.  A form of query that it has never heard of is not known.
 */
#include "planner/early_stops/known.h"

#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "optimizer/planmain.h"
#include "utils/array.h"
#include "utils/selfuncs.h"

#include "planner/early_stops/demand.h"
#include "planner/early_stops/walk.h"
#include "planner/tables/clauses.h"

/* An inner join on a foreign key drops the rows in which that is NULL.  So many do not count. */
#define FEW_NULLS 0.02

/* There are too few matches to stop at if this many times as many are wanted. */
#define TOO_FEW 2

/* A list is long if it has more values than this. */
#define SHORT_LIST 8

static bool
is_long_list(const Expr *clause)
{
	const Const *list =
		IsA(clause, ScalarArrayOpExpr) ? lsecond(((ScalarArrayOpExpr *) clause)->args) : NULL;
	ArrayType *array;

	if (list == NULL || !IsA(list, Const) || list->constisnull)
		return false;
	array = DatumGetArrayTypeP(list->constvalue);
	return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)) > SHORT_LIST;
}

bool
has_long_list(const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, rel->baserestrictinfo)
		if (is_long_list(((RestrictInfo *) lfirst(cell))->clause))
			return true;
	return false;
}

static bool
limit_counts_scanned_rows(const PlannerInfo *root)
{
	const Query *query = root->parse;

	/* The planner sets this for a constant LIMIT with nothing between it and the scan. */
	if (root->limit_tuples > 0)
		return root->limit_tuples == root->tuple_fraction &&
			   query->limitOption != LIMIT_OPTION_WITH_TIES;

	/* EXISTS, once the planner has found that only its FROM and WHERE matter. */
	return root->tuple_fraction == 1 && query->targetList == NIL && !query->limitCount &&
		   root->parent_root && root->parent_root->simple_rel_array == NULL;
}

static bool
is_left_joined_by_unique_key(PlannerInfo *root, RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, root->join_info_list)
	{
		const SpecialJoinInfo *join = lfirst(cell);
		Relids both = bms_union(join->min_lefthand, rel->relids);

		if (bms_equal(join->syn_righthand, rel->relids))
			return innerrel_is_unique(root, both, join->min_lefthand, rel, JOIN_LEFT, rel->joininfo,
									  false);
	}
	return false;
}

/* If a foreign key that is seldom NULL leads to the table, returns the number of its columns. */
static int
foreign_key_columns_to(PlannerInfo *root, const RelOptInfo *rel)
{
	ListCell *cell;

	foreach(cell, root->fkey_list)
	{
		const ForeignKeyOptInfo *key = lfirst(cell);

		if (key->ref_relid == rel->relid && key->nmatched_ec == key->nkeys &&
			nulltestsel(root, IS_NULL, (Node *) key->fk_eclass_member[0]->em_expr, 0, JOIN_INNER,
						NULL) <= FEW_NULLS)
			return key->nkeys;
	}
	return 0;
}

/* Between the columns of different tables. */
static int
count_equalities(const PlannerInfo *root)
{
	int count = 0;
	ListCell *cell;

	foreach(cell, root->eq_classes)
	{
		const EquivalenceClass *class = lfirst(cell);
		Relids tables = bms_intersect(class->ec_relids, root->all_baserels);

		if (list_length(class->ec_members) > 1 && !class->ec_has_const)
			count += Max(bms_num_members(tables) - 1, 0);
	}
	return count;
}

/* Whether the joins give exactly one row for each row of one table. */
static bool
others_are_looked_up(PlannerInfo *root, const RelOptInfo *walked)
{
	int key_columns = 0;
	ListCell *cell;

	foreach(cell, root->join_info_list)
		if (((SpecialJoinInfo *) lfirst(cell))->jointype != JOIN_LEFT ||
			bms_is_member((int) walked->relid, ((SpecialJoinInfo *) lfirst(cell))->syn_righthand))
			return false;
	for (int i = -1; (i = bms_next_member(root->all_baserels, i)) >= 0;)
	{
		RelOptInfo *rel = root->simple_rel_array[i];
		int columns;

		foreach(cell, rel->joininfo)
			if (((RestrictInfo *) lfirst(cell))->is_pushed_down)
				return false;
		if (rel == walked || (rel->baserestrictinfo == NIL && !rel->has_eclass_joins &&
							  is_left_joined_by_unique_key(root, rel)))
			continue;
		if (rel->baserestrictinfo != NIL || (columns = foreign_key_columns_to(root, rel)) == 0)
			return false;
		key_columns += columns;
	}
	return key_columns == count_equalities(root);
}

/* The one table that a walk can be of, as the query names it; or NULL. */
static RelOptInfo *
walked_table(PlannerInfo *root)
{
	Relids tables = root->all_baserels;
	int only;

	if (root->query_pathkeys != NIL && is_join(root))
		tables = ((PathKey *) linitial(root->query_pathkeys))->pk_eclass->ec_relids;
	return bms_get_singleton_member(tables, &only) ? root->simple_rel_array[only] : NULL;
}

/* A query with no order has a use only for an index on some column of its filter. */
static bool
may_be_walked(Covered *covered, IndexOptInfo *index)
{
	Bitmapset *filtered;

	if (!index_has_query_order(covered->root, index))
		return false;
	if (covered->root->query_pathkeys != NIL || index->indpred != NIL || index->indexprs != NIL)
		return true;
	filtered = columns_of(covered, covered->own);
	for (int i = 0; i < index->ncolumns; i++)
		if (bms_is_member(index->indexkeys[i], filtered))
			return true;
	return false;
}

static bool
has_all_clauses(const Covered *covered, ClauseSet set)
{
	int filters = 0;
	ListCell *cell;

	foreach(cell, covered->rel->baserestrictinfo)
		filters += !((RestrictInfo *) lfirst(cell))->pseudoconstant;
	return __builtin_popcountll(set) == filters;
}

/* For a scan of an index, or with NULL of the heap. */
static bool
knows_walk(Covered *covered, IndexOptInfo *index)
{
	Walk walk;

	if (has_all_clauses(covered, covered->claimed) &&
		(meets_only_matches(covered, index) ||
		 TOO_FEW * topmost_parent(covered)->rows <= covered->root->tuple_fraction))
		return true;
	return find_walk(covered, index, false, &walk) &&
		   has_all_clauses(covered, walk.known | walk.window_clauses);
}

static bool
knows_walks(Covered *covered)
{
	ListCell *cell;

	if (covered->counter.follows_writes && covered->counter.rows == 0)
		return true;
	foreach(cell, covered->rel->indexlist)
		if (may_be_walked(covered, lfirst(cell)) && !knows_walk(covered, lfirst(cell)))
			return false;
	return covered->root->query_pathkeys != NIL || knows_walk(covered, NULL);
}

/* The table itself, or each of its partitions that is left. */
static bool
knows_walks_of_all_parts(PlannerInfo *root, const RelOptInfo *walked)
{
	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		RelOptInfo *rel = root->simple_rel_array[i];
		Covered *covered;

		if (!is_scanned(rel) || root->simple_rte_array[i]->inh ||
			(rel != walked && !bms_equal(rel->top_parent_relids, walked->relids)))
			continue;
		if ((covered = covered_find(root, rel)) == NULL || !knows_walks(covered))
			return false;
	}
	return true;
}

/*
 * For a query level that can stop early, and whose tables have dctsel's sizes.  Returns what is
 * missing, in words, or NULL if the bet is known.
 */
const char *
unknown_part_of_bet(PlannerInfo *root)
{
	const RelOptInfo *walked = walked_table(root);

	if (!limit_counts_scanned_rows(root))
		return "it is not known how many of its rows are wanted";
	if (walked == NULL || (is_join(root) && !others_are_looked_up(root, walked)))
		return "it is not known which of its rows the joins keep";
	if (has_long_list(walked))
		return "its filter has a long list";
	if (!knows_walks_of_all_parts(root, walked))
		return "no statistic has both its order and all of its filter";
	return NULL;
}
