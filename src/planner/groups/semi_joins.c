/*
 * semi_joins.c
 *		Giving the inner side of a semi join its groups.
 *
 * For "id IN (SELECT project FROM events WHERE tenant = 7)" the planner may first remove the inner
 * side's duplicates, and it judges from their number how many outer rows have a match.  It keeps
 * both results once it has them.  So it is asked for them before the join search, while the keys'
 * statistics are forced to show dctsel's count.
 */
#include "planner/groups/semi_joins.h"

#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"

#include "planner/groups/level.h"
#include "planner/groups/report.h"
#include "planner/groups/table_groups.h"
#include "planner/tables/trace.h"

/* NIL unless all are plain columns. */
static List *
key_columns(const SpecialJoinInfo *join)
{
	List *keys = NIL;
	ListCell *cell;

	foreach(cell, join->semi_rhs_exprs)
	{
		Node *key = lfirst(cell);

		key = IsA(key, RelabelType) ? (Node *) ((RelabelType *) key)->arg : key;
		if (!IsA(key, Var) || ((Var *) key)->varattno <= 0)
			return NIL;
		keys = lappend(keys, key);
	}
	return keys;
}

/* The outer side's own filters may pick just the rows that match, so it must have none. */
static void
estimate_matches(PlannerInfo *root, SpecialJoinInfo *join, RelOptInfo *inner)
{
	int outer;

	if (list_length(join->semi_rhs_exprs) == 1 && inner->baserestrictinfo != NIL &&
		bms_get_singleton_member(join->min_lefthand, &outer) &&
		root->simple_rel_array[outer]->baserestrictinfo == NIL)
		clauselist_selectivity(root,
							   implied_join_equalities(root,
													   bms_union(join->min_lefthand, inner->relids),
													   join->min_lefthand, inner),
							   0, JOIN_SEMI, join);
}

static void
size_semi_join(PlannerInfo *root, SpecialJoinInfo *join, RelOptInfo *inner)
{
	List *keys = key_columns(join);
	double groups = keys != NIL ? table_groups(root, inner, keys, 1) : -1;
	List *statistics = inner->statlist;
	double tuples = inner->tuples;
	GroupLevel *level;

	if (groups < 0)
		return;
	level = group_level(root);
	level->forced_keys = keys;
	level->forced_groups = clamp_row_est(fmin(groups, inner->rows));
	estimate_matches(root, join, inner);

	/* The count is that of the filtered rows already, and no native statistic is to replace it. */
	inner->tuples = inner->rows;
	inner->statlist = NIL;
	make_unique_paths(root, inner, join);
	inner->tuples = tuples;
	inner->statlist = statistics;
	level->forced_keys = NIL;
	if (trace_is_for(root))
		report_groups(
			root, keys,
			psprintf("a semi join finds %.0f different keys in it", level->forced_groups));
}

/* The planner is about to search for the best way to join some inputs, which have their paths. */
void
size_semi_joins(PlannerInfo *root, List *inputs)
{
	ListCell *cell;

	foreach(cell, root->join_info_list)
	{
		SpecialJoinInfo *join = lfirst(cell);
		int table;

		if (join->jointype == JOIN_SEMI && (join->semi_can_btree || join->semi_can_hash) &&
			bms_get_singleton_member(join->syn_righthand, &table) &&
			list_member_ptr(inputs, root->simple_rel_array[table]) &&
			!IS_DUMMY_REL(root->simple_rel_array[table]) && has_covered_table(root) &&
			may_count_groups(root))
			size_semi_join(root, join, root->simple_rel_array[table]);
	}
}
