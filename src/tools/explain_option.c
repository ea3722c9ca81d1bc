/*
 * explain_option.c
 *		EXPLAIN (DCTSEL), on the versions that let an extension add an option.
 */
#include "tools/explain.h"

#if HAVE_EXPLAIN_OPTIONS

#include "commands/defrem.h"
#include "commands/explain.h"
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"

#include "server/settings.h"

typedef struct Explaining
{
	Query *query;
	int options;
	IntoClause *into;
	ExplainState *state;
	const char *text;
	ParamListInfo parameters;
	QueryEnvironment *environment;
} Explaining;

static int extension_id;
static ExplainOneQuery_hook_type next_query_hook = NULL;
static explain_per_plan_hook_type next_plan_hook = NULL;

static bool
is_asked_for(ExplainState *state)
{
	return GetExplainExtensionState(state, extension_id) != NULL;
}

static void
set_option(ExplainState *state, DefElem *option, ParseState *parse)
{
	SetExplainExtensionState(state, extension_id, defGetBoolean(option) ? state : NULL);
}

static void
explain_as_usual(void *argument)
{
	const Explaining *job = argument;

	(next_query_hook ? next_query_hook
					 : standard_ExplainOneQuery)(job->query, job->options, job->into, job->state,
												 job->text, job->parameters, job->environment);
}

static void
on_query(Query *query, int options, IntoClause *into, ExplainState *state, const char *text,
		 ParamListInfo parameters, QueryEnvironment *environment)
{
	Explaining job = {query, options, into, state, text, parameters, environment};

	if (is_asked_for(state) && setting_enabled)
		trace_during(explain_as_usual, &job, parameters);
	else
		explain_as_usual(&job);
}

static void
explain_table(ExplainState *state, const Traced *traced)
{
	Account account = account_of(traced);

	for (int i = 0; i < list_length(account.unclaimed); i++)
		lfirst(list_nth_cell(account.unclaimed, i)) =
			psprintf("%s: %s", (char *) list_nth(account.unclaimed, i),
					 (char *) list_nth(traced->reasons, i));
	ExplainOpenGroup("Relation", NULL, true, state);
	ExplainPropertyText("dctsel Relation", get_rel_name(traced->relid), state);
	state->indent += state->format == EXPLAIN_FORMAT_TEXT;
	ExplainPropertyText("Alias", traced->alias, state);
	ExplainPropertyList("Statistics", account.statistics, state);
	ExplainPropertyList("Claimed", account.claimed, state);
	ExplainPropertyList("Unclaimed", account.unclaimed, state);
	ExplainPropertyFloat("Stock Rows", NULL, clamp_row_est(traced->stock_rows), 0, state);
	ExplainPropertyFloat("dctsel Rows", NULL, clamp_row_est(traced->rows), 0, state);
	state->indent -= state->format == EXPLAIN_FORMAT_TEXT;
	ExplainCloseGroup("Relation", NULL, true, state);
}

static void
on_plan(PlannedStmt *plan, IntoClause *into, ExplainState *state, const char *text,
		ParamListInfo parameters, QueryEnvironment *environment)
{
	ListCell *cell;

	if (next_plan_hook)
		next_plan_hook(plan, into, state, text, parameters, environment);
	if (!is_asked_for(state))
		return;
	if (trace_so_far() == NIL)
		ereport(NOTICE, errmsg("dctsel had no part in planning this"),
				errdetail("The plan scans no table, is that of EXECUTE, "
						  "or was made with dctsel.enabled off."));
	ExplainOpenGroup("dctsel", "dctsel", false, state);
	foreach(cell, trace_so_far())
		if (traced_is_readable(lfirst(cell), false))
			explain_table(state, lfirst(cell));
	ExplainCloseGroup("dctsel", "dctsel", false, state);
}

#endif

void
explain_init(void)
{
#if HAVE_EXPLAIN_OPTIONS
	extension_id = GetExplainExtensionId("dctsel");
	RegisterExtensionExplainOption("dctsel", set_option);
	next_query_hook = ExplainOneQuery_hook;
	ExplainOneQuery_hook = on_query;
	next_plan_hook = explain_per_plan_hook;
	explain_per_plan_hook = on_plan;
#endif
}
