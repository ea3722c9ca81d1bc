/*
 * sizes.c
 *		Giving joins their rows.
 *
 * The server has no hook between sizing a join and making its first paths.  But what a join path
 * costs depends on the rows that go into it, not on those that come out.  So the first paths need
 * only be given the new rows, and everything that is built on them is costed with those.
 */
#include "planner/joins/sizes.h"

#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"

#include "planner/joins/conditions.h"
#include "planner/joins/fixed_keys.h"
#include "planner/joins/keys.h"
#include "planner/joins/path_rows.h"
#include "planner/joins/report.h"
#include "planner/joins/sets.h"
#include "planner/tables/trace.h"

/* The share of rows with a match may be off by this much.  It matters if nearly all have one. */
#define MATCH_TOLERANCE 0.05

/* So many rows that the planner's rounding does not show. */
#define MANY_ROWS 1e40

/* The first two inputs that the planner makes a join of.  An outer join's are left and right. */
typedef struct JoinStep
{
	JoinLevel *level;
	RelOptInfo *join;
	RelOptInfo *outer;
	RelOptInfo *inner;
	SpecialJoinInfo *special;
	List *clauses;
} JoinStep;

/* "tables" are the Covered of a query level, once they have their sizes. */
void
begin_joins(PlannerInfo *root, List *tables)
{
	JoinLevel *level = join_level_begin(root, tables);

	if (level == NULL || level->all_left)
		return;
	find_equalities(level);
	find_keys(level);
	find_missing_partners(level);
}

/* What PostgreSQL makes of some of the clauses, for inputs of the given sizes. */
static double
stock_rows(const JoinStep *step, double outer_rows, double inner_rows, List *clauses)
{
	Path outer = {.parent = step->outer, .rows = outer_rows};
	Path inner = {.parent = step->inner, .rows = inner_rows};
	RelOptInfo unlimited = *step->join;

	unlimited.rows = INFINITY;
	return get_parameterized_joinrel_size(step->level->root, &unlimited, &outer, &inner,
										  step->special, clauses);
}

/* Rounding an input would make the result depend on the join order. */
static double
exact_rows(JoinLevel *level, const RelOptInfo *rel)
{
	const JoinSet *set = IS_JOIN_REL(rel) ? join_set(level, rel->relids) : NULL;

	return set && set->is_sized && set->planned_rows == rel->rows ? set->rows : rel->rows;
}

/* Negative if no clause is claimed. */
static double
inner_join_rows(const JoinStep *step)
{
	Conditions conditions =
		estimate_inner_join(step->level, step->outer->relids, step->inner->relids, step->clauses);
	Selectivity chance = chance_of_partners(step->level, step->outer->relids, step->inner->relids);

	if (conditions.claimed == NIL && chance == 1)
		return -1;
	if (conditions.left != NIL)
		conditions.selectivity *=
			stock_rows(step, MANY_ROWS, MANY_ROWS, conditions.left) / MANY_ROWS / MANY_ROWS;
	return exact_rows(step->level, step->outer) * exact_rows(step->level, step->inner) *
		   conditions.selectivity * chance;
}

static Selectivity
stock_selectivity(const JoinStep *step, List *clauses)
{
	return clauselist_selectivity(step->level->root, clauses, 0, step->special->jointype,
								  step->special);
}

/* For an outer, semi or anti join.  Negative if no clause is claimed. */
static double
special_join_rows(const JoinStep *step)
{
	JoinType type = step->special->jointype;
	double outer = exact_rows(step->level, step->outer);
	double inner = exact_rows(step->level, step->inner);
	List *matching = NIL; /* the clauses of ON */
	List *filters = NIL;  /* those of WHERE, which apply to unmatched rows too */
	Conditions conditions;
	Selectivity rest;
	double rows;
	ListCell *cell;

	foreach(cell, step->clauses)
		if (type != JOIN_SEMI &&
			RINFO_IS_PUSHED_DOWN((RestrictInfo *) lfirst(cell), step->join->relids))
			filters = lappend(filters, lfirst(cell));
		else
			matching = lappend(matching, lfirst(cell));
	conditions =
		estimate_matches(step->level, step->outer->relids, step->inner->relids, inner, matching);
	if (conditions.claimed == NIL)
		return -1;
	rest = stock_selectivity(step, conditions.left);
	if (type == JOIN_SEMI)
		return outer * conditions.matched * rest;

	rows = outer * (1 - conditions.matched * rest);
	if (type == JOIN_ANTI)
		return CLAMP(step->join->rows,
					 (rows - MATCH_TOLERANCE * outer) * stock_selectivity(step, filters),
					 (rows + MATCH_TOLERANCE * outer) * stock_selectivity(step, filters));
	rows = Max(rows + outer * inner * conditions.selectivity * rest, outer);
	if (type == JOIN_FULL)
	{
		conditions = estimate_matches(step->level, step->inner->relids, step->outer->relids, outer,
									  matching);
		rows = Max(rows + inner * (1 - conditions.matched * rest), inner);
	}
	return rows * stock_selectivity(step, filters);
}

static bool
is_corrected(JoinLevel *level, const RelOptInfo *rel)
{
	return IS_JOIN_REL(rel) && join_set(level, rel->relids)->is_corrected;
}

static void
estimate_set(const JoinStep *step, JoinSet *set)
{
	JoinLevel *level = step->level;
	double rows = level->all_left						  ? -1
				  : step->special->jointype == JOIN_INNER ? inner_join_rows(step)
														  : special_join_rows(step);
	bool is_claimed = rows >= 0;

	set->is_sized = true;
	set->is_corrected =
		is_claimed || is_corrected(level, step->outer) || is_corrected(level, step->inner);
	set->rows = is_claimed ? rows : step->join->rows;
	set->planned_rows = clamp_row_est(set->rows);
	if (trace_is_for(level->root))
	{
		set->stock_rows = stock_rows(step, stock_rows_of(level, step->outer),
									 stock_rows_of(level, step->inner), step->clauses);
		report_join(level, step->join->relids, set, step->clauses != NIL);
	}
}

/*
 * A parameterized join gives the rows that match one row of other tables.  New ones may appear
 * with each pair of inputs.
 */
static void
size_parameterizations(JoinLevel *level, RelOptInfo *join, JoinSet *set)
{
	for (; set->parameterizations < list_length(join->ppilist); set->parameterizations++)
	{
		ParamPathInfo *info = list_nth(join->ppilist, set->parameterizations);
		double rows = info->ppi_rows;

		if (are_joined_on_key(level, info->ppi_req_outer, join->relids))
			rows = set->rows * selectivity_between(level, info->ppi_req_outer, join->relids);
		set_path_rows(join, info, Min(rows, join->rows));
	}
}

/* The join of some partitions gets the share of the whole that the largest table has in them. */
static void
size_partition_join(JoinLevel *level, RelOptInfo *join)
{
	const JoinSet *whole = join_set(level, join->top_parent_relids);
	PlannerInfo *root = level->root;
	double most = 0;
	double share = 1;

	for (int table = -1; (table = bms_next_member(join->relids, table)) >= 0;)
	{
		const RelOptInfo *parent = root->simple_rel_array[named_table(root, table)];

		if (parent && parent->rows > most)
		{
			most = parent->rows;
			share = root->simple_rel_array[table]->rows / most;
		}
	}
	if (whole->is_corrected)
		set_path_rows(join, NULL, whole->planned_rows * share);
}

/* The planner has added the paths that join two inputs in one way. */
void
size_join(PlannerInfo *root, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner,
		  const JoinPathExtraData *extra)
{
	JoinLevel *level = join_level_find(root);
	MemoryContext caller;
	JoinSet *set;

	/* A foreign server that runs the whole join has made an estimate of its own. */
	if (level == NULL || join->fdwroutine)
		return;
	caller = MemoryContextSwitchTo(level->context);
	set = join_set(level, join->relids);
	if (IS_OTHER_REL(join))
		size_partition_join(level, join);
	else if (!set->is_sized)
		estimate_set(&(JoinStep){level, join, outer, inner, extra->sjinfo, extra->restrictlist},
					 set);

	/* Only once, so that another extension can have the last word. */
	if (set->is_corrected && set->rel != join)
	{
		set_path_rows(join, NULL, set->planned_rows);
		set->rel = caller == level->context ? join : NULL;
		set->parameterizations = 0;
	}
	if (set->is_corrected)
		size_parameterizations(level, join, set);
	MemoryContextSwitchTo(caller);
}
