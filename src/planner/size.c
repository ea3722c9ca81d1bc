/*
 * size.c
 *		Estimating a table's own restrictions, and making the planner's row counts agree.
 */
#include "planner/covered.h"

#include "catalog/pg_statistic_ext.h"
#include "optimizer/optimizer.h"

#include "planner/trace.h"

static Bitmapset *
columns_of(const Covered *covered, ClauseSet set)
{
	const Clause *clause;
	Bitmapset *offset = NULL;
	Bitmapset *columns = NULL;

	FOR_EACH_CLAUSE(clause, covered, set)
		pull_varattnos(clause->expression, covered->rel->relid, &offset);
	for (int member = -FirstLowInvalidHeapAttributeNumber;
		 (member = bms_next_member(offset, member)) >= 0;)
		columns = bms_add_member(columns, member + FirstLowInvalidHeapAttributeNumber);
	return columns;
}

/*
 * The server's multivariate statistics override what is seeded, so those on several claimed columns
 * are set aside for this plan.  Returns the columns of the others.
 */
static Bitmapset *
drop_rivals(Covered *covered)
{
	Bitmapset *kept = NULL;
	ListCell *cell;

	foreach(cell, covered->rel->statlist)
	{
		const StatisticExtInfo *rival = lfirst(cell);
		Bitmapset *columns = bms_copy(rival->keys);
		ListCell *var;

		if (rival->kind != STATS_EXT_MCV && rival->kind != STATS_EXT_DEPENDENCIES)
			continue;
		foreach(var, pull_var_clause((Node *) rival->exprs, PVC_RECURSE_PLACEHOLDERS))
			columns = bms_add_member(columns, Max(((Var *) lfirst(var))->varattno, 0));
		if (bms_num_members(bms_intersect(columns, columns_of(covered, covered->claimed))) > 1)
			covered->rel->statlist = foreach_delete_current(covered->rel->statlist, cell);
		else
			kept = bms_add_members(kept, columns);
	}
	return kept;
}

/* A join on a foreign key divides by the selectivity of a constant on it. */
static Bitmapset *
add_key_columns(const Covered *covered, Bitmapset *columns)
{
	ListCell *cell;

	foreach(cell, covered->root->fkey_list)
	{
		const ForeignKeyOptInfo *key = lfirst(cell);

		for (int i = 0;
			 key->nconst_ec > 0 && key->con_relid == covered->rel->relid && i < key->nkeys; i++)
			columns = bms_add_member(columns, key->conkey[i]);
	}
	return columns;
}

/* Clauses whose own selectivity the planner has a use for go first, and so get just that. */
static void
seed_claimed(Covered *covered)
{
	Bitmapset *singled_out = add_key_columns(covered, drop_rivals(covered));
	Seed seeds[MAX_CLAUSES];
	ClauseSet first = 0;
	Clause *clause;
	int n = 0;

	FOR_EACH_CLAUSE(clause, covered, singled_out ? covered->claimed : 0)
		if (bms_is_subset(columns_of(covered, clause->bit), singled_out))
			first |= clause->bit;
	for (int stage = 0; stage < 2; stage++)
		FOR_EACH_CLAUSE(clause, covered, stage == 0 ? first : covered->claimed & ~first)
			seeds[n++] = (Seed){clause, (RestrictInfo *) clause->source, stage};
	seed_stages(covered, seeds, n, 0);
}

static Selectivity
selectivity_without(const Covered *covered, ClauseSet set)
{
	List *clauses =
		set ? list_copy(covered->rel->baserestrictinfo) : covered->rel->baserestrictinfo;
	const Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, set)
		clauses = list_delete_ptr(clauses, clause->source);
	return clauselist_selectivity(covered->root, clauses, 0, JOIN_INNER, NULL);
}

/* In a generic plan, makes the clauses that lack values bring the total to that of custom plans. */
static bool
seed_parameters(Covered *covered, ClauseSet left)
{
	Seed seeds[MAX_CLAUSES];
	ClauseSet lacking = 0;
	Selectivity mean;
	Clause *clause;
	int n = 0;

	FOR_EACH_CLAUSE(clause, covered, left)
		if (clause->reason == reason_no_value || clause->reason == reason_paired)
		{
			lacking |= clause->bit;
			seeds[n++] = (Seed){clause, (RestrictInfo *) clause->source, 0};
		}
	if (n == 0 || !recall_custom_plans(covered, &mean))
		return false;
	seed_product(covered, seeds, n, mean / Max(selectivity_without(covered, lacking), 1e-300));
	return true;
}

/* Whether the planner may come back to the table's clauses once it has its rows. */
static bool
is_estimated_again(const RelOptInfo *rel)
{
	return rel->indexlist != NIL || rel->joininfo != NIL || rel->has_eclass_joins ||
		   rel->lateral_relids != NULL || rel->fdwroutine != NULL;
}

/* An Append's rows are the sum of its children's. */
static void
set_rows(const PlannerInfo *root, RelOptInfo *rel, double rows)
{
	double growth = rows - rel->rows;

	rel->rows = rows;
	while (rel->reloptkind == RELOPT_OTHER_MEMBER_REL)
	{
		rel = root->simple_rel_array[root->append_rel_array[rel->relid]->parent_relid];
		rel->rows += growth;
		if (APPEND_TUPLES_ARE_ROWS)
			rel->tuples = rel->rows;
	}
}

/* Returns whether paths that were made before this would have other costs now. */
bool
size_relation(Covered *covered)
{
	RelOptInfo *rel = covered->rel;
	Selectivity stock = trace_is_for(covered->root) ? selectivity_without(covered, 0) : 0;
	Selectivity selectivity = stock;
	double stock_rows = rel->rows;
	ClauseSet offered = 0;
	bool all_claimed;
	bool changed;
	ListCell *cell;

	covered->seeded = true;
	foreach(cell, rel->baserestrictinfo)
	{
		const Clause *clause = clause_of(covered, lfirst(cell));

		offered |= clause ? clause->bit : 0;
	}
	covered->claimed = claim_clauses(covered, offered);
	all_claimed = __builtin_popcountll(covered->claimed) == list_length(rel->baserestrictinfo);
	if (covered->claimed && (!all_claimed || is_estimated_again(rel)))
		seed_claimed(covered);
	changed = seed_parameters(covered, offered & ~covered->claimed) || covered->claimed;
	if (changed)
	{
		selectivity = all_claimed ? joint_selectivity(covered, covered->claimed)
								  : selectivity_without(covered, 0);
		remember_custom_plan(covered, selectivity);

		/* A foreign table is seeded before its wrapper counts the rows. */
		if (rel->fdwroutine == NULL)
			set_rows(covered->root, rel, clamp_row_est(rel->tuples * selectivity));
	}
	if (trace_is_for(covered->root))
		trace_relation(covered, stock, selectivity);
	return changed && (rel->rows != stock_rows || list_length(rel->baserestrictinfo) > 1);
}
