/*
 * index_costs.c
 *		Costing an index path with the estimate of its own clauses.
 *
 * What is seeded for the whole table is right only as a product.  An index on one of two correlated
 * columns needs that column's share by itself, and a B-tree that of each leading part of its key.
 * So each index's cost function is wrapped in one that seeds for the path, and then restores.
 *
 * A cost function is also the planner's only call between sizing a table and making its index
 * paths, so one is borrowed to hear of that moment.
 */
#include "planner/paths/index_costs.h"

#include "access/amapi.h"
#include "optimizer/optimizer.h"

#include "planner/tables/claims.h"
#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"
#include "planner/tables/seed.h"

typedef struct IndexCoster
{
	IndexOptInfo *index;
	amcostestimate_function function;
	FirstPathCallback on_first_path; /* or NULL */
} IndexCoster;

/* The conditions of a path that are on its table alone, in the order of the index's columns. */
static int
list_seeds(Covered *covered, const IndexPath *path, Seed *seeds)
{
	ListCell *outer;
	ListCell *inner;
	int n = 0;

	foreach(outer, path->indexclauses)
	{
		const IndexClause *condition = lfirst(outer);
		bool equivalent = !condition->lossy && list_length(condition->indexquals) == 1;

		foreach(inner, condition->indexquals)
		{
			Clause *clause =
				clause_of(covered, equivalent ? (Node *) condition->rinfo : lfirst(inner));

			if (clause && n < MAX_CLAUSES)
				seeds[n++] = (Seed){clause, lfirst(inner), condition->indexcol};
		}
	}
	return n;
}

static ClauseSet
predicate_clauses(Covered *covered, const IndexOptInfo *index)
{
	ClauseSet set = 0;
	ListCell *cell;

	foreach(cell, index->indpred)
	{
		const Clause *clause = clause_of(covered, lfirst(cell));

		set |= clause ? clause->bit : 0;
	}
	return set;
}

/* The clauses that an index path applies, its index's predicate included, that dctsel estimates. */
ClauseSet
index_path_claims(Covered *covered, const IndexPath *path)
{
	Seed seeds[MAX_CLAUSES];
	ClauseSet set = predicate_clauses(covered, path->indexinfo);

	for (int i = list_seeds(covered, path, seeds); i-- > 0;)
		set |= seeds[i].clause->bit;
	return claim_clauses(covered, set & ~covered->yielded);
}

static List *
expressions_of(const Covered *covered, ClauseSet set)
{
	const Clause *clause;
	List *expressions = NIL;

	FOR_EACH_CLAUSE(clause, covered, set)
		expressions = lappend(expressions, clause->expression);
	return expressions;
}

/*
 * A predicate has no cached selectivity.  Its claimed clauses are taken out of it and counted with
 * the path's first condition.  With no claimed condition, returns the factor that costs are off by.
 */
static double
seed_path(Covered *covered, IndexPath *path, const Seed *seeds, int n)
{
	IndexOptInfo *index = path->indexinfo;
	ClauseSet claimed = index_path_claims(covered, path);
	ClauseSet predicate = predicate_clauses(covered, index) & claimed;
	Seed own[MAX_CLAUSES];
	int nown = 0;

	for (int i = 0; i < n; i++)
	{
		if (seeds[i].clause->bit & claimed)
			own[nown++] = seeds[i];
		else if (seeds[i].clause->bit & covered->steered)
			seeds[i].rinfo->norm_selec = clause_stock(covered, seeds[i].clause);
	}
	seed_stages(covered, own, nown, predicate);
	if (predicate == 0)
		return 1;
	if (nown == 0)
		return joint_selectivity(covered, predicate) /
			   Max(clauselist_selectivity(covered->root, expressions_of(covered, predicate), 0,
										  JOIN_INNER, NULL),
				   1e-10);
	index->indpred = list_difference_ptr(index->indpred, expressions_of(covered, predicate));
	return 1;
}

static amcostestimate_function
own_cost_function(const Covered *covered, const IndexOptInfo *index)
{
	ListCell *cell;

	foreach(cell, covered ? covered->index_costers : NIL)
		if (((IndexCoster *) lfirst(cell))->index == index)
			return ((IndexCoster *) lfirst(cell))->function;
	return GetIndexAmRoutineByAmId(index->relam, false)->amcostestimate;
}

static void
cost_with_seeds(PlannerInfo *root, IndexPath *path, double loops, Cost *startup, Cost *total,
				Selectivity *selectivity, double *correlation, double *pages)
{
	IndexOptInfo *index = path->indexinfo;
	Covered *covered = covered_find(root, index->rel);
	List *predicate = index->indpred;
	Seed seeds[MAX_CLAUSES];
	Selectivity saved[MAX_CLAUSES];
	double factor = 1;
	int n = 0;

	if (covered)
	{
		/* Join search may call this in memory that it throws away. */
		MemoryContext caller = MemoryContextSwitchTo(covered->context);

		n = list_seeds(covered, path, seeds);
		for (int i = 0; i < n; i++)
			saved[i] = seeds[i].rinfo->norm_selec;
		factor = seed_path(covered, path, seeds, n);
		MemoryContextSwitchTo(caller);
	}
	own_cost_function(covered, index)(root, path, loops, startup, total, selectivity, correlation,
									  pages);
	if (factor != 1)
	{
		*selectivity = Min(*selectivity * factor, 1);
		*total = *startup +
				 (*total - *startup) * CLAMP(factor, 1, Max(index->pages / Max(*pages, 1), 1));
	}
	index->indpred = predicate;
	for (int i = 0; i < n; i++)
		seeds[i].rinfo->norm_selec = saved[i];
}

static void
replace_cost_functions(Covered *covered, amcostestimate_function by, FirstPathCallback callback)
{
	ListCell *cell;

	foreach(cell, covered->rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);
		IndexCoster *coster = palloc(sizeof(IndexCoster));

		*coster = (IndexCoster){index, (amcostestimate_function) index->amcostestimate, callback};
		covered->index_costers = lappend(covered->index_costers, coster);
		index->amcostestimate = by;
	}
}

static void cost_first_path(PlannerInfo *root, IndexPath *path, double loops, Cost *startup,
							Cost *total, Selectivity *selectivity, double *correlation,
							double *pages);

/*
 * Returns the callback that was waiting, or NULL.  It is NULL too if another extension has added or
 * wrapped an index since, as that index's paths may exist already.
 */
static FirstPathCallback
stop_awaiting(Covered *covered)
{
	FirstPathCallback callback =
		covered->index_costers ? ((IndexCoster *) linitial(covered->index_costers))->on_first_path
							   : NULL;
	ListCell *cell;

	if (callback == NULL)
		return NULL;
	foreach(cell, covered->rel->indexlist)
		if ((amcostestimate_function) ((IndexOptInfo *) lfirst(cell))->amcostestimate !=
			cost_first_path)
			callback = NULL;
	foreach(cell, covered->index_costers)
	{
		const IndexCoster *coster = lfirst(cell);

		if ((amcostestimate_function) coster->index->amcostestimate == cost_first_path)
			coster->index->amcostestimate = coster->function;
	}
	covered->index_costers = NIL;
	return callback;
}

static void
cost_first_path(PlannerInfo *root, IndexPath *path, double loops, Cost *startup, Cost *total,
				Selectivity *selectivity, double *correlation, double *pages)
{
	IndexOptInfo *index = path->indexinfo;
	Covered *covered = covered_find(root, index->rel);
	FirstPathCallback callback = covered ? stop_awaiting(covered) : NULL;
	amcostestimate_function function;

	if (callback)
		callback(covered, path);
	function =
		callback ? (amcostestimate_function) index->amcostestimate : own_cost_function(NULL, index);
	function(root, path, loops, startup, total, selectivity, correlation, pages);
}

/* Has a function called just before the planner costs the table's first index path, if it does. */
void
await_first_index_path(Covered *covered, FirstPathCallback callback)
{
	replace_cost_functions(covered, cost_first_path, callback);
}

/* Call once the table is seeded. */
void
wrap_index_costs(Covered *covered)
{
	stop_awaiting(covered);
	replace_cost_functions(covered, cost_with_seeds, NULL);
}
