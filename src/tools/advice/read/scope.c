/*
 * scope.c
 *		Following a query's column references, through joins, views and subqueries, to tables.
 *
 * The planner does the same as it flattens a query.  But planning calls the query's functions, and
 * those of a workload must not be run.
 */
#include "tools/advice/read/scope.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "parser/parsetree.h"

typedef struct Resolving
{
	Scope *scope;
	Scope *sublink;
	bool failed;
} Resolving;

Scope *
scope_new(Query *query, Scope *parent)
{
	Scope *scope = palloc(sizeof(Scope));

	*scope = (Scope){query, parent, palloc0((list_length(query->rtable) + 1) * sizeof(Source))};
	return scope;
}

/* NULL unless the planner would merge the WITH query into the one that reads it. */
Scope *
scope_of_cte(const Scope *scope, const RangeTblEntry *entry)
{
	for (Index up = 0; scope && up < entry->ctelevelsup; up++)
		scope = scope->parent;
	for (int i = 0; scope && i < list_length(scope->ctes); i++)
	{
		const CommonTableExpr *cte = list_nth(scope->query->cteList, i);

		if (strcmp(cte->ctename, entry->ctename) == 0 && cte->cterefcount == 1 &&
			!cte->cterecursive && cte->ctematerialized != CTEMaterializeAlways)
			return list_nth(scope->ctes, i);
	}
	return NULL;
}

static bool
is_union_all(const Node *node)
{
	const SetOperationStmt *operation = (const SetOperationStmt *) node;

	check_stack_depth();
	return IsA(node, RangeTblRef) ||
		   (operation->op == SETOP_UNION && operation->all && is_union_all(operation->larg) &&
			is_union_all(operation->rarg));
}

bool
scope_is_union_all(const Scope *scope)
{
	return scope->query->setOperations && is_union_all(scope->query->setOperations);
}

/* Whether a filter on its result is applied to the tables that it reads. */
static bool
passes_filters_on(const Query *query)
{
	return query->commandType == CMD_SELECT && !query->limitCount && !query->limitOffset &&
		   !query->hasWindowFuncs && !query->groupingSets && !query->hasDistinctOn;
}

static Node *
resolve_output(Scope *subquery, int column)
{
	const TargetEntry *target =
		subquery && passes_filters_on(subquery->query)
			? get_tle_by_resno(subquery->query->targetList, (AttrNumber) column)
			: NULL;
	Node *resolved;

	if (target == NULL)
		return NULL;
	if (subquery->query->setOperations == NULL)
		return scope_resolve(subquery, (Node *) target->expr, NULL);

	/* A branch's column may have another type than the union's. */
	resolved = resolve_output(subquery->sources[subquery->branch].subquery, column);
	return resolved && exprType(resolved) == exprType((Node *) target->expr) ? resolved : NULL;
}

static Node *
resolve_variable(Scope *scope, const Var *var)
{
	const RangeTblEntry *entry;
	const Source *source;

	for (Index up = 0; scope && up < var->varlevelsup; up++)
		scope = scope->parent;
	if (scope == NULL || var->varattno <= 0)
		return NULL;
	entry = rt_fetch(var->varno, scope->query->rtable);
	source = &scope->sources[var->varno];
	if (source->table > 0)
		return (Node *) makeVar(source->table, var->varattno, var->vartype, var->vartypmod,
								var->varcollid, 0);
	if (entry->rtekind == RTE_JOIN)
		return scope_resolve(scope, list_nth(entry->joinaliasvars, var->varattno - 1), NULL);
	if (list_length(group_keys_of(entry)) > 0)
		return scope_resolve(scope, list_nth(group_keys_of(entry), var->varattno - 1), NULL);
	return resolve_output(source->subquery, var->varattno);
}

static Node *
resolve(Node *node, void *context)
{
	Resolving *resolving = context;
	Node *resolved = NULL;

	CHECK_FOR_INTERRUPTS();
	if (node == NULL || resolving->failed)
		return node;
	if (IsA(node, Var))
		resolved = resolve_variable(resolving->scope, (Var *) node);
	else if (IsA(node, Param) && ((Param *) node)->paramkind != PARAM_EXTERN)
		resolved = resolve_output(resolving->sublink, ((Param *) node)->paramid);
	else if (!IsA(node, SubLink) && !IsA(node, Aggref) && !IsA(node, WindowFunc) &&
			 !IsA(node, GroupingFunc))
		return expression_tree_mutator(node, resolve, context);
	resolving->failed = resolved == NULL;
	return resolved ? resolved : node;
}

/*
 * A copy of the expression whose Vars have the tables' numbers, or NULL if it needs more than
 * their rows.  For the test of "x IN (SELECT ...)", "sublink" is that SELECT.
 */
Node *
scope_resolve(Scope *scope, Node *expression, Scope *sublink)
{
	Resolving resolving = {scope, sublink, false};
	Node *resolved = resolve(expression, &resolving);

	return resolving.failed ? NULL : resolved;
}
