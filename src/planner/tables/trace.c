/*
 * trace.c
 *		Planning a query with a record of dctsel's part in it.
 */
#include "planner/tables/trace.h"

#include "executor/executor.h"
#include "rewrite/rewriteManip.h"
#include "tcop/tcopprot.h"

#include "catalog/access.h"
#include "server/parse.h"

typedef struct Trace
{
	MemoryContext context;
	ParamListInfo mark; /* tells the plan from any that its functions make; or NULL */
	List *tables;
	List *candidates;
} Trace;

typedef struct Planning
{
	Query *query;
	const char *text;
	ParamListInfo mark;
	List *candidates;
	PlannedStmt *plan;
} Planning;

static Trace *trace = NULL;

/* Returns a Traced for each table that the work planned a scan of. */
List *
trace_during(void (*work)(void *), void *argument, ParamListInfo mark)
{
	Trace *outer = trace;
	Trace *own = palloc0(sizeof(Trace));

	*own = (Trace){CurrentMemoryContext, mark, NIL, NIL};
	trace = own;
	PG_TRY();
	{
		work(argument);
	}
	PG_FINALLY();
	{
		trace = outer;
	}
	PG_END_TRY();
	return own->tables;
}

static void
plan(void *argument)
{
	Planning *planning = argument;

	trace->candidates = planning->candidates;
	planning->plan = pg_plan_query(planning->query, planning->text, CURSOR_OPT_PARALLEL_OK,
								   planning->mark AND_EXPLAIN(NULL));
}

/*
 * Uses the statistics even where dctsel.enabled is off.  The user needs the rights that EXPLAIN
 * does.  "candidates" are Currents that exist in memory only, and count as if they were built.
 */
List *
trace_query_with(Query *query, const char *text, List *candidates, PlannedStmt **plan_made)
{
	Planning planning = {query, text, makeParamList(0), candidates, NULL};
	List *tables = trace_during(plan, &planning, planning.mark);

	check_permissions(planning.plan);
	*plan_made = planning.plan;
	return tables;
}

List *
trace_query(Query *query, const char *text)
{
	PlannedStmt *plan_made;

	return trace_query_with(query, text, NIL, &plan_made);
}

List *
trace_candidates(const PlannerInfo *root)
{
	return trace_is_for(root) ? trace->candidates : NIL;
}

/*
 * Plans a query that is given as text, generically if it has parameters, and those that rules turn
 * it into.
 */
List *
trace_text(const char *text)
{
	RawStmt *raw = parse_one_query(text);
	ErrorContextCallback positions;
	Oid *types = palloc(0);
	int ntypes = 0;
	List *queries;
	List *tables = NIL;
	ListCell *cell;

	point_errors_at(&positions, text);
	queries = pg_analyze_and_rewrite_varparams(raw, text, &types, &ntypes, NULL);
	error_context_stack = positions.previous;
	foreach(cell, queries)
		if (((Query *) lfirst(cell))->commandType != CMD_UTILITY)
			tables = list_concat(tables, trace_query(lfirst(cell), text));
	return tables;
}

/* What the work that is being traced has planned. */
List *
trace_so_far(void)
{
	return trace ? trace->tables : NIL;
}

/* Whether the user may see the statistics that were used.  If "required", it is an error not to. */
bool
traced_is_readable(const Traced *traced, bool required)
{
	ListCell *cell;

	foreach(cell, traced->statistics)
	{
		const Definition *definition = definition_read(lfirst_oid(cell));

		if (definition && required)
			require_readable(definition, traced->named);
		if (definition && !may_read_statistic(definition, traced->named))
			return false;
	}
	return true;
}

bool
trace_is_for(const PlannerInfo *root)
{
	return trace && (trace->mark == NULL || trace->mark == root->glob->boundParams);
}

static void
trace_clause(const Covered *covered, const RestrictInfo *rinfo, Traced *traced)
{
	Node *expression = copyObject((Node *) rinfo->clause);
	const Clause *clause = NULL;

	for (int i = 0; i < covered->nclauses; i++)
		if (covered->clauses[i]->expression == (Node *) rinfo->clause)
			clause = covered->clauses[i];
	ChangeVarNodes(expression, (int) covered->rel->relid, 1, 0);
	if (clause && (clause->bit & covered->claimed))
		traced->claimed = lappend(traced->claimed, expression);
	else
	{
		const char *reason = clause								? clause->reason
							 : covered->nclauses == MAX_CLAUSES ? "the table has too many clauses"
																: reason_no_column;

		traced->unclaimed = lappend(traced->unclaimed, expression);
		traced->reasons = lappend(traced->reasons, (char *) reason);
	}
}

/* A second call for the same table replaces the first one's record. */
void
trace_relation(Covered *covered, Selectivity stock, Selectivity selectivity)
{
	MemoryContext caller = MemoryContextSwitchTo(trace->context);
	Traced *traced = covered->traced ? covered->traced : palloc(sizeof(Traced));
	ListCell *cell;

	if (covered->traced == NULL)
		trace->tables = lappend(trace->tables, traced);
	covered->traced = traced;
	*traced = (Traced){.rows_passed = -1, .padding = covered->padding * stock};
	traced->relid = covered->relid;
	traced->named = named_entry(covered)->relid;
	traced->alias = pstrdup(covered->root->simple_rte_array[covered->rel->relid]->eref->aliasname);
	traced->stock_rows = Max(covered->stock_tuples, 0) * stock;
	traced->rows = Max(covered->rel->tuples, 0) * selectivity;
	for (int e = 0; e < covered->nestimators; e++)
		if (covered->estimators[e].used && (covered->estimators[e].estimated & covered->claimed))
			traced->statistics = lappend_oid(
				traced->statistics, covered->estimators[e].translator.current.definition->object);
	foreach(cell, covered->rel->baserestrictinfo)
		trace_clause(covered, lfirst(cell), traced);
	MemoryContextSwitchTo(caller);
}
