/*
 * native_statistics.c
 *		Sharing a table with the server's own multivariate statistics.
 *
 * Those override what is seeded.  So one that is on several claimed columns is set aside for the
 * plan, unless it knows more: another filtered column, with no range among the filters.
 */
#include "planner/tables/native_statistics.h"

#include "catalog/pg_statistic_ext.h"
#include "optimizer/optimizer.h"

Bitmapset *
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

/* NULL if it is of a kind that does not estimate clauses. */
static Bitmapset *
rival_columns(const StatisticExtInfo *rival)
{
	Bitmapset *columns = bms_copy(rival->keys);
	ListCell *cell;

	if (rival->kind != STATS_EXT_MCV && rival->kind != STATS_EXT_DEPENDENCIES)
		return NULL;
	foreach(cell, pull_var_clause((Node *) rival->exprs, PVC_RECURSE_PLACEHOLDERS))
		columns = bms_add_member(columns, Max(((Var *) lfirst(cell))->varattno, 0));
	return columns;
}

static void
yield_if_better(Covered *covered, const Bitmapset *columns)
{
	ClauseSet within = 0;
	bool has_ranges = false;
	Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, covered->own)
		if (bms_is_subset(columns_of(covered, clause->bit), columns))
		{
			within |= clause->bit;
			has_ranges |= clause->bounded != NULL;
		}
	if (has_ranges || __builtin_popcountll(within & covered->claimed) < 2 ||
		bms_is_subset(columns_of(covered, within), columns_of(covered, covered->claimed)))
		return;
	FOR_EACH_CLAUSE(clause, covered, within & covered->claimed)
		clause->reason = "a statistics object of PostgreSQL's has more of the filtered columns";
	covered->claimed &= ~within;
}

/* May give up some claims.  Returns the columns of the rivals that stay. */
Bitmapset *
settle_with_rivals(Covered *covered)
{
	Bitmapset *kept = NULL;
	ListCell *cell;

	foreach(cell, covered->rel->statlist)
		yield_if_better(covered, rival_columns(lfirst(cell)));
	foreach(cell, covered->rel->statlist)
	{
		Bitmapset *columns = rival_columns(lfirst(cell));

		if (bms_num_members(bms_intersect(columns, columns_of(covered, covered->claimed))) > 1)
			covered->rel->statlist = foreach_delete_current(covered->rel->statlist, cell);
		else
			kept = bms_add_members(kept, columns);
	}
	return kept;
}
