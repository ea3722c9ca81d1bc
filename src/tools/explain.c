/*
 * explain.c
 *		dctsel.explain().
 */
#include "tools/explain.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "server/arguments.h"

/* Whether it has parts that only a whole plan gives a name to. */
static bool
needs_plan(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, SubPlan) || IsA(node, AlternativeSubPlan) || IsA(node, PlaceHolderVar) ||
		(IsA(node, Param) && ((Param *) node)->paramkind != PARAM_EXTERN) ||
		(IsA(node, Var) && ((Var *) node)->varno != 1))
		return true;
	return expression_tree_walker(node, needs_plan, context);
}

static List *
deparse_all(const Traced *traced, List *expressions)
{
	List *context = deparse_context_for(traced->alias, traced->relid);
	List *texts = NIL;
	ListCell *cell;

	foreach(cell, expressions)
		texts = lappend(texts, needs_plan(lfirst(cell), NULL)
								   ? "(a clause that needs a value from elsewhere in the plan)"
								   : deparse_expression(lfirst(cell), context, false, false));
	return texts;
}

Account
account_of(const Traced *traced)
{
	Account account = {NIL, deparse_all(traced, traced->claimed),
					   deparse_all(traced, traced->unclaimed)};
	ListCell *cell;

	foreach(cell, traced->statistics)
	{
		const Definition *definition = definition_read(lfirst_oid(cell));

		if (definition)
			account.statistics = lappend(account.statistics, definition_describe(definition));
	}
	return account;
}

SQL_FUNCTION(dctsel_explain);
Datum
dctsel_explain(PG_FUNCTION_ARGS)
{
	List *tables = trace_text(TextDatumGetCString(PG_GETARG_DATUM(0)));
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	if (tables == NIL)
		ereport(NOTICE, errmsg("the plan scans no table that could have a dctsel statistic"));
	foreach(cell, tables)
	{
		const Traced *traced = lfirst(cell);
		Account account;
		ResultRow row = {0};

		traced_is_readable(traced, true);
		account = account_of(traced);
		row_add(&row, ObjectIdGetDatum(traced->relid), true);
		row_add_text(&row, traced->alias);
		row_add_strings(&row, account.statistics);
		row_add_strings(&row, account.claimed);
		row_add_strings(&row, account.unclaimed);
		row_add_strings(&row, traced->reasons);
		row_add(&row, Float8GetDatum(clamp_row_est(traced->stock_rows)), true);
		row_add(&row, Float8GetDatum(clamp_row_est(traced->rows)), true);
		row_add_text(&row, traced->early_stop);
		row_add(&row, Float8GetDatum(rint(traced->rows_passed)), traced->rows_passed >= 0);
		row_add_strings(&row, traced->joins);
		row_add_strings(&row, traced->groups);
		row_return(fcinfo, &row);
	}
	PG_RETURN_VOID();
}
