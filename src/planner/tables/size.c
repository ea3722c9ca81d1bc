/*
 * size.c
 *		Estimating a table's own restrictions, and making the planner's row counts agree.
 */
#include "planner/tables/size.h"

#include "optimizer/optimizer.h"

#include "planner/tables/claims.h"
#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"
#include "planner/tables/guessed_ranges.h"
#include "planner/tables/native_statistics.h"
#include "planner/tables/parameters.h"
#include "planner/tables/seed.h"
#include "planner/tables/table_rows.h"
#include "planner/tables/trace.h"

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
seed_claimed(Covered *covered, Bitmapset *singled_out)
{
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

static Selectivity
planner_selectivity(const Covered *covered)
{
	return clauselist_selectivity(covered->root, covered->rel->baserestrictinfo, 0, JOIN_INNER,
								  NULL);
}

/* For a table that the planner has sized by its own count of rows.  Returns whether it erred. */
bool
size_recount(Covered *covered)
{
	RelOptInfo *rel = covered->rel;

	count_table_rows(covered);
	if (rel->tuples == covered->stock_tuples)
		return false;
	set_rows(covered->root, rel, clamp_row_est(rel->tuples * planner_selectivity(covered)));
	return true;
}

/* Returns whether paths that were made before this would have other costs now. */
bool
size_relation(Covered *covered)
{
	RelOptInfo *rel = covered->rel;
	Selectivity stock = trace_is_for(covered->root) ? planner_selectivity(covered) : 0;
	Selectivity selectivity = stock;
	Bitmapset *native_columns;
	bool all_claimed;
	ListCell *cell;

	covered->seeded = true;
	covered->stock_rows = rel->rows;
	covered->stock_statlist = rel->statlist;
	foreach(cell, rel->baserestrictinfo)
	{
		const Clause *clause = clause_of(covered, lfirst(cell));

		covered->own |= clause ? clause->bit : 0;
	}
	covered->claimed = claim_clauses(covered, covered->own);
	native_columns = settle_with_native_statistics(covered);
	covered->steered |= covered->claimed | estimate_parameters(covered);

	all_claimed = __builtin_popcountll(covered->claimed) == list_length(rel->baserestrictinfo);
	if (covered->claimed && (!all_claimed || is_estimated_again(rel)))
		seed_claimed(covered, add_key_columns(covered, native_columns));
	if (!all_claimed)
		raise_guessed_ranges(covered);
	if (covered->steered)
	{
		selectivity = all_claimed ? joint_selectivity(covered, covered->claimed)
								  : planner_selectivity(covered);

		/* A foreign table is seeded before its wrapper counts the rows. */
		if (rel->fdwroutine == NULL)
			set_rows(covered->root, rel, clamp_row_est(rel->tuples * selectivity));
	}
	if (trace_is_for(covered->root))
		trace_relation(covered, stock, selectivity);
	return covered->steered &&
		   (rel->rows != covered->stock_rows || list_length(rel->baserestrictinfo) > 1);
}

/* Undoes size_relation(): all of the table's clauses get PostgreSQL's estimates after all. */
void
size_withdraw(Covered *covered, const char *reason)
{
	Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, covered->steered)
	{
		if (clause->bit & covered->claimed)
			clause->reason = reason;
		if (clause->stock >= 0)
			((RestrictInfo *) clause->source)->norm_selec = clause->stock;
	}
	covered->claimed = covered->steered = 0;
	covered->yielded = ~(ClauseSet) 0;
	covered->rel->statlist = covered->stock_statlist;
	set_rows(covered->root, covered->rel, covered->stock_rows);
	if (covered->traced)
		trace_relation(covered, planner_selectivity(covered), planner_selectivity(covered));
}
