/*
 * explain_option.h
 *		EXPLAIN (DCTSEL), on the versions that let an extension add an option.
 */
#ifndef DCTSEL_TOOLS_EXPLAIN_OPTION_H
#define DCTSEL_TOOLS_EXPLAIN_OPTION_H

#include "server/compat.h"

#if HAVE_EXPLAIN_OPTIONS

#include "commands/explain.h"

extern void explain_option_init(void);
extern void explain_option_run(ExplainOneQuery_hook_type as_usual, Query *query, int options,
							   IntoClause *into, struct ExplainState *state, const char *text,
							   ParamListInfo parameters, QueryEnvironment *environment);
extern void explain_option_print(struct ExplainState *state);

#endif

#endif
