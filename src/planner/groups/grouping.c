/*
 * grouping.c
 *		Giving GROUP BY and DISTINCT their groups.
 *
 * The server has no hook for a count of groups.  But it estimates them from the query's target
 * list, and makes its paths from a list of its own.  And of a key that is a set-returning function
 * with no column in it, it expects as many groups as that has rows.  So while it makes the paths of
 * that step, the query has a target list in which generate_series(1, groups) stands in for each
 * key.  Every path is then costed with dctsel's count, and none contains a stand-in.
 */
#include "planner/groups/grouping.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/selfuncs.h"

#include "planner/groups/count.h"
#include "planner/groups/level.h"
#include "planner/groups/report.h"
#include "planner/tables/trace.h"
#include "server/settings.h"

/* A bigint holds it. */
#define MOST_GROUPS 1e18

static create_upper_paths_hook_type sole_upper_hook = NULL;

/*
 * An extension that makes paths for the steps above the joins may read the target list.  So
 * stand-ins are used only while the server calls this hook, which must pass the call on to no
 * other.
 */
void
allow_stand_ins_under(create_upper_paths_hook_type hook)
{
	sole_upper_hook = hook;
}

static Const *
make_bigint(int64 value)
{
	return makeConst(INT8OID, -1, InvalidOid, sizeof(int64), Int64GetDatum(value), false,
					 FLOAT8PASSBYVAL);
}

static List *
with_stand_ins(List *target_list, List *clauses, double groups)
{
	FuncExpr *series = makeFuncExpr(
		F_GENERATE_SERIES_INT8_INT8, INT8OID,
		list_make2(make_bigint(1), make_bigint((int64) fmin(clamp_row_est(groups), MOST_GROUPS))),
		InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
	List *copy = list_copy(target_list);
	ListCell *cell;

	series->funcretset = true;
	foreach(cell, copy)
	{
		TargetEntry *entry = lfirst(cell);

		if (entry->ressortgroupref == 0 ||
			get_sortgroupref_clause_noerr(entry->ressortgroupref, clauses) == NULL)
			continue;
		lfirst(cell) = entry = flatCopyTargetEntry(entry);
		entry->expr = (Expr *) series;
	}
	return copy;
}

static void
report(PlannerInfo *root, List *keys, double rows, double groups, const char *problem)
{
	const char *step = root->parse->groupClause ? "GROUP BY" : "DISTINCT";

	report_groups(root, keys,
				  problem ? psprintf("%s is left to PostgreSQL: %s", step, problem)
						  : psprintf("%s makes %.0f groups; PostgreSQL's formula gives %.0f", step,
									 clamp_row_est(groups),
									 estimate_num_groups(root, keys, rows, NULL, NULL)));
}

/* Why the groups are not counted, or NULL.  The first three cases need the real keys. */
static const char *
problem_of(PlannerInfo *root, const RelOptInfo *input)
{
	if (create_upper_paths_hook != sole_upper_hook)
		return "another extension may make plans for it";
	if (input->fdwroutine)
		return "a foreign server may do it";
	if (enable_partitionwise_aggregate && input->part_scheme && root->parse->groupClause)
		return "it may be done for each partition";
	if (root->parse->groupingSets || root->parse->hasTargetSRFs)
		return "it has grouping sets or a set-returning function";
	if (!setting_groups)
		return "dctsel.groups is off";
	return may_count_groups(root)
			   ? NULL
			   : "a scan may stop early, and it is not known how far it would go";
}

static void
offer_groups(PlannerInfo *root, const RelOptInfo *input, List *clauses, double rows)
{
	List *keys = get_sortgrouplist_exprs(clauses, root->parse->targetList);
	const char *problem = problem_of(root, input);
	double groups = problem ? -1 : level_groups(root, keys, rows);
	GroupLevel *level;

	if (groups < 0 && problem == NULL)
		problem = "no statistic has counted its keys";
	if (trace_is_for(root))
		report(root, keys, rows, groups, problem);
	if (problem)
		return;
	level = group_level(root);
	level->counted_keys = keys;
	level->target_list = root->parse->targetList;
	root->parse->targetList = with_stand_ins(level->target_list, clauses, groups);
}

/* Above an aggregate, the planner takes DISTINCT to remove nothing. */
static bool
estimates_distinct(const PlannerInfo *root)
{
	const Query *query = root->parse;

	return query->distinctClause &&
		   !(query->groupClause || query->groupingSets || query->hasAggs || root->hasHavingQual);
}

/* The planner has made the last path of "input", which is all of the level's tables. */
void
begin_grouping(PlannerInfo *root, RelOptInfo *input)
{
	if (IS_DUMMY_REL(input) ||
		!(has_groups(root) ? has_covered_table(root) : group_level_find(root) != NULL))
		return;
	group_level(root)->input_rows = input->rows;
	if (root->parse->groupClause)
		offer_groups(root, input, root->parse->groupClause, input->rows);
	else if (estimates_distinct(root) && !root->parse->hasWindowFuncs)
		offer_groups(root, input, root->parse->distinctClause, input->rows);
}

/* DISTINCT comes after the windows, which need the real keys. */
void
resume_grouping(PlannerInfo *root, RelOptInfo *windows)
{
	const GroupLevel *level = group_level_find(root);

	if (level && level->input_rows > 0 && estimates_distinct(root))
		offer_groups(root, windows, root->parse->distinctClause, level->input_rows);
}

/* Call first after a step above the joins.  A partial step is followed by its final one. */
void
end_grouping(PlannerInfo *root, UpperRelationKind stage)
{
	GroupLevel *level = group_level_find(root);

	if (level == NULL || level->target_list == NIL || stage == UPPERREL_PARTIAL_GROUP_AGG ||
		stage == UPPERREL_PARTIAL_DISTINCT)
		return;
	root->parse->targetList = level->target_list;
	level->target_list = NIL;
}
