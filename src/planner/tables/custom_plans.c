/*
 * custom_plans.c
 *		Keeping a prepared statement on its custom plans.
 *
 * The server compares the cost at the top of a generic plan with that of the custom plans so far.
 * So that cost is raised, once the plan is finished and its nodes and JIT options are chosen.  A
 * caller that has no use for custom plans, such as an SQL function, runs the same plan as ever.
 */
#include "planner/tables/custom_plans.h"

#include "tcop/pquery.h"

#define PROHIBITIVE_COST 1e15

/* For the innermost statement that is being planned. */
static bool preferred = false;

void
prefer_custom_plans(void)
{
	preferred = true;
}

/* EXPLAIN (GENERIC_PLAN) plans the text that the client sent, and must show the true cost. */
static bool
is_only_explained(const char *text)
{
	return ActivePortal && ActivePortal->commandTag == CMDTAG_EXPLAIN &&
		   ActivePortal->sourceText == text;
}

PlannedStmt *
plan_with_preference(planner_hook_type planner, Query *query, const char *text, int options,
					 ParamListInfo parameters)
{
	bool outer = preferred;
	PlannedStmt *plan;

	preferred = false;
	plan = planner(query, text, options, parameters);
	if (preferred && !(options & CURSOR_OPT_GENERIC_PLAN) && !is_only_explained(text))
		plan->planTree->total_cost += PROHIBITIVE_COST;
	preferred = outer;
	return plan;
}
