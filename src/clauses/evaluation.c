/*
 * evaluation.c
 *		Calling the stable functions in a clause, once for a whole plan.
 *
 * The same call turns up again for each statistic, each partition and each arm of an OR, so its
 * result is remembered.  PostgreSQL might not have made the call at all, so the user hears of
 * neither its errors nor its notices.
 */
#include "clauses/evaluation.h"

#include "access/xact.h"
#include "lib/ilist.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "server/guard.h"
#include "server/host.h"

/*
 * Calls are searched one by one, so a query with more different ones than this has some
 * repeated.
 */
#define MAX_REMEMBERED 256

typedef struct Call
{
	PlannerInfo *root;
	Node *expression;
	Node *result; /* NULL if it raised an error */
} Call;

/* The calls of one plan, with all of its subqueries.  It lasts as long as the planner's memory. */
typedef struct PlanCalls
{
	const PlannerGlobal *plan;
	List *calls;
	dlist_node link;
} PlanCalls;

typedef struct Evaluation
{
	PlannerInfo *root;
	bool failed;
} Evaluation;

static dlist_head plans = DLIST_STATIC_INIT(plans);

static void
forget_plan(void *argument)
{
	dlist_delete(&((PlanCalls *) argument)->link);
}

static PlanCalls *
calls_of_plan(const PlannerGlobal *plan)
{
	dlist_iter iterator;
	PlanCalls *calls;

	dlist_foreach(iterator, &plans)
		if (dlist_container(PlanCalls, link, iterator.cur)->plan == plan)
			return dlist_container(PlanCalls, link, iterator.cur);
	calls = palloc0(sizeof(PlanCalls));
	calls->plan = plan;
	when_context_ends(forget_plan, calls);
	dlist_push_head(&plans, &calls->link);
	return calls;
}

static void
call_quietly(void *argument)
{
	Call *call = argument;
	int client_level = client_min_messages;
	int log_level = least_logged_level;

	client_min_messages = Max(client_level, ERROR);
	least_logged_level = Max(log_level, ERROR);
	PG_TRY();
	{
		call->result = estimate_expression_value(call->root, call->expression);
	}
	PG_FINALLY();
	{
		client_min_messages = client_level;
		least_logged_level = log_level;
	}
	PG_END_TRY();
}

/* Its simplest form, or NULL if finding that raises an error. */
static Node *
result_of(PlannerInfo *root, Node *expression)
{
	PlanCalls *known = calls_of_plan(root->glob);
	Call *call;
	ListCell *cell;

	foreach(cell, known->calls)
		if (equal(((Call *) lfirst(cell))->expression, expression))
			return ((Call *) lfirst(cell))->result;
	call = palloc(sizeof(Call));
	*call = (Call){root, copyObject(expression), NULL};
	run_guarded_read_only(call_quietly, call);
	if (list_length(known->calls) < MAX_REMEMBERED)
		known->calls = lappend(known->calls, call);
	return call->result;
}

/* These have no effect and cannot fail, so they need no subtransaction. */
static bool
is_harmless(const Node *node)
{
	return IsA(node, Param) || (IsA(node, FuncExpr) && ((const FuncExpr *) node)->funcid == F_NOW);
}

/* Unlike CASE or COALESCE, which must not run the arguments that they skip. */
static bool
uses_all_arguments(const Node *node)
{
	return IsA(node, FuncExpr) || IsA(node, OpExpr) || IsA(node, RelabelType) ||
		   IsA(node, CoerceViaIO) || IsA(node, CoerceToDomain) || IsA(node, ArrayExpr);
}

/* From the inside out, so that "f()" and "f() + 1" share one call. */
static Node *
simplify(Node *node, void *context)
{
	Evaluation *evaluation = context;
	Node *result;

	if (node == NULL || IsA(node, Const))
		return node;
	if (IsA(node, List))
		return expression_tree_mutator(node, simplify, context);
	if (is_harmless(node))
		return estimate_expression_value(evaluation->root, node);
	if (uses_all_arguments(node))
		node = expression_tree_mutator(node, simplify, context);
	result = evaluation->failed ? NULL : result_of(evaluation->root, node);
	evaluation->failed = result == NULL;
	return result ? result : node;
}

static bool
needs_the_executor(Node *node, void *root)
{
	if (node == NULL)
		return false;
	if (IsA(node, Param))
		return ((Param *) node)->paramkind != PARAM_EXTERN ||
			   ((PlannerInfo *) root)->glob->boundParams == NULL;
	return IsA(node, SubPlan) || IsA(node, AlternativeSubPlan) ||
		   expression_tree_walker(node, needs_the_executor, root);
}

/*
 * For an expression that uses no column: whether it may have a value while planning.  A parallel
 * operation has no way to catch an error, so it calls nothing.
 */
bool
can_be_evaluated(const PlannerInfo *root, Node *node)
{
	return !needs_the_executor(node, (void *) root) &&
		   (IsA(node, Param) || (!IsInParallelMode() && !contain_volatile_functions(node)));
}

/*
 * For an expression that can be evaluated.  NULL if it raises an error, or has no value
 * after all.
 */
Const *
evaluate_for_plan(PlannerInfo *root, Node *node)
{
	MemoryContext caller = MemoryContextSwitchTo(GetMemoryChunkContext(root->glob));
	Evaluation evaluation = {root, false};

	node = simplify(node, &evaluation);
	MemoryContextSwitchTo(caller);
	return IsA(node, Const) ? (Const *) node : NULL;
}
