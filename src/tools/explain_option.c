/*
 * explain_option.c
 *		EXPLAIN (DCTSEL), on the versions that let an extension add an option.
 */
#include "tools/explain_option.h"

#if HAVE_EXPLAIN_OPTIONS

#include "commands/defrem.h"
#include "commands/explain.h"
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"

#include "server/settings.h"
#include "tools/explain.h"

typedef struct Explaining
{
	ExplainOneQuery_hook_type as_usual;
	Query *query;
	int options;
	IntoClause *into;
	ExplainState *state;
	const char *text;
	ParamListInfo parameters;
	QueryEnvironment *environment;
} Explaining;

static int extension_id;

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

	job->as_usual(job->query, job->options, job->into, job->state, job->text, job->parameters,
				  job->environment);
}

/* Has a query explained as usual, but keeps a trace if the option asks for one. */
void
explain_option_run(ExplainOneQuery_hook_type as_usual, Query *query, int options, IntoClause *into,
				   ExplainState *state, const char *text, ParamListInfo parameters,
				   QueryEnvironment *environment)
{
	Explaining job = {as_usual, query, options, into, state, text, parameters, environment};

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
	if (traced->early_stop)
		ExplainPropertyText("Early Stop", traced->early_stop, state);
	if (traced->joins != NIL)
		ExplainPropertyList("Joins", traced->joins, state);
	if (traced->groups != NIL)
		ExplainPropertyList("Groups", traced->groups, state);
	state->indent -= state->format == EXPLAIN_FORMAT_TEXT;
	ExplainCloseGroup("Relation", NULL, true, state);
}

/* Adds the trace to the plan's text. */
void
explain_option_print(ExplainState *state)
{
	ListCell *cell;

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

void
explain_option_init(void)
{
	extension_id = GetExplainExtensionId("dctsel");
	register_boolean_explain_option("dctsel", set_option);
}

#endif
