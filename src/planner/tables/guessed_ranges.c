/*
 * guessed_ranges.c
 *		Raising PostgreSQL's guess for a range of an expression that dctsel knows only roughly.
 *
 * The planner gives "paid / total BETWEEN 0.2 AND 0.4" half a percent of the rows, whatever the
 * limits.  A spectrum is too coarse to estimate that together with other clauses, but it tells how
 * many rows pass at least.  Such a range is not claimed, and stays a factor by itself.
 */
#include "planner/tables/guessed_ranges.h"

#include "optimizer/optimizer.h"
#include "utils/selfuncs.h"

#include "planner/tables/clauses.h"
#include "planner/tables/seed.h"

/* With fewer, the integrals would add over a tenth to the scan.  A LIMIT may need fewer too. */
#define LEAST_TESTED_ROWS 100000

/* The share of a statistic's rows that is sure to pass both bounds.  It is 0 if it cannot tell. */
static Selectivity
least_share(Translator *translator, const Clause *lower, const Clause *upper)
{
	Region *region;

	translator->wants_lower_bound = true;
	region = translate_clause(translator, lower->expression);
	if (region && translator->loose == NULL)
		region = region_and(region, translate_clause(translator, upper->expression));
	translator->wants_lower_bound = false;
	if (region == NULL || translator->loose)
		return 0;
	return current_estimate(&translator->current, &translator->links, region) /
		   translator->current.rows;
}

static bool
is_worth_raising(Covered *covered, Clause *lower, Clause *upper)
{
	Selectivity all;

	if (clause_stock(covered, lower) != DEFAULT_INEQ_SEL ||
		clause_stock(covered, upper) != DEFAULT_INEQ_SEL || covered->root->limit_tuples > 0)
		return false;
	all =
		clauselist_selectivity(covered->root, covered->rel->baserestrictinfo, 0, JOIN_INNER, NULL);
	return covered->rel->tuples * all / DEFAULT_RANGE_INEQ_SEL >= LEAST_TESTED_ROWS;
}

static void
raise_range(Covered *covered, Clause *lower, Clause *upper)
{
	Seed seeds[] = {{lower, (RestrictInfo *) lower->source, 0},
					{upper, (RestrictInfo *) upper->source, 0}};
	Selectivity share = 0;

	for (int e = 0; e < covered->nestimators && share == 0; e++)
		share = least_share(&covered->estimators[e].translator, lower, upper);
	if (share <= DEFAULT_RANGE_INEQ_SEL)
		return;
	seed_product(covered, seeds, lengthof(seeds), share);
	covered->steered |= lower->bit | upper->bit;
	lower->reason = upper->reason =
		"it is known only roughly, so PostgreSQL's guess is just raised";
}

/* Call once all other clauses are seeded. */
void
raise_guessed_ranges(Covered *covered)
{
	ClauseSet left = covered->is_readable ? covered->own & ~covered->steered : 0;
	Clause *lower;

	FOR_EACH_CLAUSE(lower, covered, left)
	{
		ClauseSet bounds;
		Clause *upper;

		if (!lower->is_lower || IsA(lower->bounded, Var))
			continue;
		bounds = bounds_of(covered, covered->own, lower->bounded);
		FOR_EACH_CLAUSE(upper, covered, __builtin_popcountll(bounds) == 2 ? bounds & left : 0)
			if (!upper->is_lower && is_worth_raising(covered, lower, upper))
				raise_range(covered, lower, upper);
	}
}
