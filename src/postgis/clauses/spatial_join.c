/*
 * spatial_join.c
 *		Telling whether a statement joins by shapes.
 *
 * PostGIS expects far too much work for each outer row of such a join, and often far too few outer
 * rows.  To correct only the latter would raise the cost a hundredfold, and have a query of
 * milliseconds compiled and run in parallel.  So the statement's spatial filters stay PostGIS's.
 */
#include "postgis/clauses/spatial_join.h"

#include "nodes/nodeFuncs.h"
#include "utils/memutils.h"

#include "postgis/members.h"
#include "server/host.h"

/* The last statement that was looked at, while its planner lasts.  Each partition asks again. */
static const PlannerGlobal *known_statement = NULL;
static bool known_answer;

static void
forget_statement(void *argument)
{
	known_statement = NULL;
}

/* In a subquery that has been planned, a column of the outer query is a parameter. */
static bool
varies_by_row(Node *node, void *context)
{
	return node &&
		   (IsA(node, Var) || (IsA(node, Param) && ((Param *) node)->paramkind == PARAM_EXEC) ||
			expression_tree_walker(node, varies_by_row, context));
}

static bool
compares_two_rows(Node *node, void *context)
{
	SpatialCall call;

	if (node == NULL)
		return false;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, compares_two_rows, context,
								 QTW_IGNORE_JOINALIASES);
	call = spatial_call(node);
	if ((is_test_function(call.function) || call.function == SPATIAL_DISTANCE) &&
		varies_by_row(linitial(call.arguments), NULL) &&
		varies_by_row(lsecond(call.arguments), NULL))
		return true;
	return expression_tree_walker(node, compares_two_rows, context);
}

/* At any level of it, also by way of LATERAL or a correlated subquery. */
bool
statement_has_spatial_join(PlannerInfo *root)
{
	ListCell *cell;

	if (known_statement != root->glob)
	{
		MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(root->glob));

		when_context_ends(forget_statement, NULL);
		MemoryContextSwitchTo(caller);
		known_statement = NULL;
		known_answer = false;
		for (const PlannerInfo *level = root; level && !known_answer; level = level->parent_root)
			known_answer = compares_two_rows((Node *) level->parse, NULL);

		/* A subquery in an expression leaves its query's tree once it is planned. */
		foreach(cell, root->glob->subroots)
			if (lfirst(cell) && !known_answer)
				known_answer =
					compares_two_rows((Node *) ((PlannerInfo *) lfirst(cell))->parse, NULL);
		known_statement = root->glob;
	}
	return known_answer;
}
