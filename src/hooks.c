/*
 * hooks.c
 *		Every hook of the server's that dctsel sets.
 *
 * Each passes the call on to whichever extension had the hook before.  A port to a version of
 * PostgreSQL with other hooks starts here.
 */
#include "server/compat.h"

#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "optimizer/planner.h"

#include "hooks.h"
#include "maintain/ddl.h"
#include "planner/groups/column_counts.h"
#include "planner/groups/grouping.h"
#include "planner/prepared/choice.h"
#include "planner/steer.h"
#include "planner/steer_groups.h"
#include "tools/explain_option.h"

#define SET_HOOK(hook, function) (next_##hook = (hook), (hook) = (function))

static object_access_hook_type next_object_access_hook = NULL;
static planner_hook_type next_planner_hook = NULL;
static set_rel_pathlist_hook_type next_set_rel_pathlist_hook = NULL;
static set_join_pathlist_hook_type next_set_join_pathlist_hook = NULL;
static join_search_hook_type next_join_search_hook = NULL;
static get_relation_stats_hook_type next_get_relation_stats_hook = NULL;
static create_upper_paths_hook_type next_create_upper_paths_hook = NULL;

static void
on_object_access(ObjectAccessType access, Oid class, Oid oid, int sub_id, void *argument)
{
	if (next_object_access_hook)
		next_object_access_hook(access, class, oid, sub_id, argument);
	ddl_notice(access, class, oid, sub_id);
}

static PlannedStmt *
on_plan(Query *query, const char *text, int options, ParamListInfo parameters AND_EXPLAIN_PARAMETER)
{
	return plan_statement(next_planner_hook ? next_planner_hook : standard_planner, query, text,
						  options, parameters AND_EXPLAIN(explain));
}

#if HAVE_SIMPLE_REL_HOOK

static build_simple_rel_hook_type next_build_simple_rel_hook = NULL;

static void
on_simple_relation(PlannerInfo *root, RelOptInfo *rel, RangeTblEntry *entry)
{
	if (next_build_simple_rel_hook)
		next_build_simple_rel_hook(root, rel, entry);
	if (entry->rtekind == RTE_RELATION)
		steer_table(root, entry->relid, entry->inh, rel);
}

#else

static get_relation_info_hook_type next_get_relation_info_hook = NULL;

static void
on_relation_info(PlannerInfo *root, Oid relid, bool is_parent, RelOptInfo *rel)
{
	if (next_get_relation_info_hook)
		next_get_relation_info_hook(root, relid, is_parent, rel);
	steer_table(root, relid, is_parent, rel);
}

#endif

/* Other extensions come second, so that the paths that they add have dctsel's rows. */
static void
on_table_paths(PlannerInfo *root, RelOptInfo *rel, Index index, RangeTblEntry *entry)
{
	steer_paths(root, rel, entry);
	if (next_set_rel_pathlist_hook)
		next_set_rel_pathlist_hook(root, rel, index, entry);
	steer_groups_of_table(root, rel);
}

/* Statistics that another extension supplies stay as they are. */
static bool
on_column_statistics(PlannerInfo *root, RangeTblEntry *entry, AttrNumber attnum,
					 VariableStatData *variable)
{
	return (next_get_relation_stats_hook &&
			next_get_relation_stats_hook(root, entry, attnum, variable)) ||
		   give_column_count(root, entry, attnum, variable);
}

static RelOptInfo *
on_join_search(PlannerInfo *root, int ninputs, List *inputs)
{
	return steer_join_search(next_join_search_hook, root, ninputs, inputs);
}

static void
on_join_paths(PlannerInfo *root, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner,
			  JoinType type, JoinPathExtraData *extra)
{
	steer_join_paths(root, join, outer, inner, extra);
	if (next_set_join_pathlist_hook)
		next_set_join_pathlist_hook(root, join, outer, inner, type, extra);
}

static void
on_upper_paths(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input, RelOptInfo *output,
			   void *extra)
{
	end_grouping(root, stage);
	if (stage == UPPERREL_FINAL)
		steer_final_paths(root);
	if (next_create_upper_paths_hook)
		next_create_upper_paths_hook(root, stage, input, output, extra);
	steer_groups_after_step(root, stage, output);
}

#if HAVE_EXPLAIN_OPTIONS

static ExplainOneQuery_hook_type next_ExplainOneQuery_hook = NULL;
static explain_per_plan_hook_type next_explain_per_plan_hook = NULL;

static void
on_explain_query(Query *query, int options, IntoClause *into, struct ExplainState *state,
				 const char *text, ParamListInfo parameters, QueryEnvironment *environment)
{
	explain_option_run(next_ExplainOneQuery_hook ? next_ExplainOneQuery_hook
												 : standard_ExplainOneQuery,
					   query, options, into, state, text, parameters, environment);
}

static void
on_explain_plan(PlannedStmt *plan, IntoClause *into, struct ExplainState *state, const char *text,
				ParamListInfo parameters, QueryEnvironment *environment)
{
	if (next_explain_per_plan_hook)
		next_explain_per_plan_hook(plan, into, state, text, parameters, environment);
	explain_option_print(state);
}

#endif

void
hooks_init(void)
{
	SET_HOOK(object_access_hook, on_object_access);
	SET_HOOK(planner_hook, on_plan);
#if HAVE_SIMPLE_REL_HOOK
	SET_HOOK(build_simple_rel_hook, on_simple_relation);
#else
	SET_HOOK(get_relation_info_hook, on_relation_info);
#endif
	SET_HOOK(set_rel_pathlist_hook, on_table_paths);
	SET_HOOK(set_join_pathlist_hook, on_join_paths);
	SET_HOOK(join_search_hook, on_join_search);
	SET_HOOK(get_relation_stats_hook, on_column_statistics);
	SET_HOOK(create_upper_paths_hook, on_upper_paths);
	if (next_create_upper_paths_hook == NULL)
		allow_stand_ins_under(on_upper_paths);
#if HAVE_EXPLAIN_OPTIONS
	explain_option_init();
	SET_HOOK(ExplainOneQuery_hook, on_explain_query);
	SET_HOOK(explain_per_plan_hook, on_explain_plan);
#endif
}
