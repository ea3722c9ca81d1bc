/*
 * native_statistics.c
 *		Sharing a table with the server's own multivariate statistics.
 *
 * An object of CREATE STATISTICS overrides what dctsel seeds, so for each clause only one of the
 * two can speak.  The native object keeps the clauses on its columns if it finds a dependence among
 * them that dctsel does not resolve: because dctsel lacks one of the columns, or can only guess at
 * that combination of values.  Otherwise it is set aside for this plan.
 */
#include "planner/tables/native_statistics.h"

#include "catalog/pg_statistic_ext.h"
#include "optimizer/optimizer.h"

#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"

/* An estimate that is within this factor of the independent one shows no dependence. */
#define NOTABLE_DEPENDENCE 1.3

/* NULL if it is of a kind that does not estimate clauses. */
static Bitmapset *
native_columns(const StatisticExtInfo *native)
{
	Bitmapset *columns = bms_copy(native->keys);
	ListCell *cell;

	if (native->kind != STATS_EXT_MCV && native->kind != STATS_EXT_DEPENDENCIES)
		return NULL;
	foreach(cell, pull_var_clause((Node *) native->exprs, PVC_RECURSE_PLACEHOLDERS))
		columns = bms_add_member(columns, Max(((Var *) lfirst(cell))->varattno, 0));
	return columns;
}

/* The restrictions that a native statistic can estimate.  Dependencies only serve equalities. */
static ClauseSet
clauses_within(const Covered *covered, const StatisticExtInfo *native, const Bitmapset *columns)
{
	const Clause *clause;
	ClauseSet within = 0;

	FOR_EACH_CLAUSE(clause, covered, covered->own)
		if (bms_is_subset(columns_of(covered, clause->bit), columns) &&
			(native->kind == STATS_EXT_MCV || !clause->bounded))
			within |= clause->bit;
	return within;
}

static Selectivity
native_selectivity(const Covered *covered, ClauseSet set)
{
	const Clause *clause;
	List *clauses = NIL;

	FOR_EACH_CLAUSE(clause, covered, set)
		clauses = lappend(clauses, clause->source);
	return clauselist_selectivity(covered->root, clauses, 0, JOIN_INNER, NULL);
}

/* The factor, of 1 or more, by which an estimate of some clauses is off the independent one. */
static double
dependence_found(Covered *covered, ClauseSet set, Selectivity estimate)
{
	double one_row = 1 / Max(covered->rel->tuples, 1);
	double ratio = Max(estimate, one_row) / fmax(clauses_stock(covered, set), one_row);

	return Max(ratio, 1 / ratio);
}

/* Whether one statistic has all the clauses, and need not guess at their values. */
static bool
is_resolved(const Covered *covered, ClauseSet set)
{
	for (int e = 0; e < covered->nestimators; e++)
	{
		const Region *region = (set & ~covered->estimators[e].translated) == 0
								   ? region_of_clauses(covered, e, set)
								   : NULL;

		if (region && spectrum_resolves(covered->estimators[e].translator.current.spectrum, region))
			return true;
	}
	return false;
}

static bool
native_knows_more(Covered *covered, ClauseSet within)
{
	ClauseSet shared = within & covered->claimed;
	double to_beat = NOTABLE_DEPENDENCE;

	if (shared == 0 || bms_num_members(columns_of(covered, within)) < 2)
		return false;
	if (is_resolved(covered, shared))
	{
		if (shared == within)
			return false;
		to_beat *= dependence_found(covered, shared, joint_selectivity(covered, shared));
	}
	return dependence_found(covered, within, native_selectivity(covered, within)) > to_beat;
}

/* May give up some claims.  Returns the columns of the native statistics that stay. */
Bitmapset *
settle_with_native_statistics(Covered *covered)
{
	List *staying = NIL;
	Bitmapset *kept = NULL;
	Clause *clause;
	ListCell *cell;

	foreach(cell, covered->rel->statlist)
	{
		ClauseSet within = clauses_within(covered, lfirst(cell), native_columns(lfirst(cell)));

		if (!native_knows_more(covered, within))
			continue;
		FOR_EACH_CLAUSE(clause, covered, within & covered->claimed)
			clause->reason = "a statistics object of PostgreSQL's knows more of these columns";
		covered->claimed &= ~within;
		covered->yielded |= within;
		staying = lappend(staying, lfirst(cell));
	}

	covered->rel->statlist = NIL;
	foreach(cell, covered->stock_statlist)
	{
		Bitmapset *columns = native_columns(lfirst(cell));

		if (!list_member_ptr(staying, lfirst(cell)) &&
			bms_num_members(bms_intersect(columns, columns_of(covered, covered->claimed))) > 1)
			continue;
		covered->rel->statlist = lappend(covered->rel->statlist, lfirst(cell));
		kept = bms_add_members(kept, columns);
	}
	return kept;
}
