/*
 * guessed_ranges.c
 *		Raising PostgreSQL's guess for a range of an expression that dctsel knows only roughly.
 *
 * The planner gives "paid / total BETWEEN 0.2 AND 0.4" half a percent of the rows, whatever the
 * limits.  A spectrum is too coarse to estimate that, but it tells how many rows pass at least.
 * So such a range is not claimed, and never gets less than the guess.
 */
#include "planner/tables/guessed_ranges.h"

#include "optimizer/optimizer.h"
#include "utils/selfuncs.h"

#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"
#include "planner/tables/seed.h"

/* With fewer, the integrals would add over a tenth to the scan. */
#define LEAST_TESTED_ROWS 100000

/* A table that its filters leave with no more rows, and no greater share, is a look-up. */
#define LOOKUP_ROWS 20
#define LOOKUP_SHARE 0.01

/* Of the rows that pass a statistic's claimed clauses, those that are sure to pass both bounds. */
static Selectivity
least_share(Covered *covered, int estimator, const Clause *lower, const Clause *upper)
{
	Translator *translator = &covered->estimators[estimator].translator;
	const Current *current = &translator->current;
	const Region *given = region_of_clauses(
		covered, estimator, covered->claimed & covered->estimators[estimator].translated);
	Region *region;

	/* A difference of columns would be cut into slices within each strip. */
	if (region_slots(given) >> current->spectrum->ncolumns)
		return 0;
	translator->wants_lower_bound = true;
	region = region_and(translate_clause(translator, lower->expression), given);
	if (region && translator->loose == NULL)
		region = region_and(region, translate_clause(translator, upper->expression));
	translator->wants_lower_bound = false;
	if (region == NULL || translator->loose)
		return 0;
	return current_estimate(current, &translator->links, region) /
		   fmax(current_estimate(current, &translator->links, given), 1);
}

/* Whether the table may be read only by an index, for the few rows of another. */
static bool
may_be_looked_up(const Covered *covered)
{
	const PlannerInfo *root = covered->root;

	for (int i = -1; covered->rel->indexlist && (i = bms_next_member(root->all_baserels, i)) >= 0;)
	{
		const RelOptInfo *other = root->simple_rel_array[i];

		if (other != covered->rel && other->rows <= Min(LOOKUP_ROWS, LOOKUP_SHARE * other->tuples))
			return true;
	}
	return false;
}

static bool
is_worth_raising(Covered *covered, Clause *lower, Clause *upper)
{
	Selectivity all;

	if (clause_stock(covered, lower) != DEFAULT_INEQ_SEL ||
		clause_stock(covered, upper) != DEFAULT_INEQ_SEL || may_be_looked_up(covered))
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
		share = fmin(least_share(covered, e, lower, upper), 1);
	if (share <= DEFAULT_RANGE_INEQ_SEL)
		return;
	seed_product(covered, seeds, lengthof(seeds), share);
	covered->steered |= lower->bit | upper->bit;
	lower->reason = upper->reason =
		"it is known only roughly, so PostgreSQL's guess is just raised";
}

/* NULL unless what a clause bounds is an expression with just one more bound. */
static Clause *
only_other_bound(const Covered *covered, const Clause *clause)
{
	ClauseSet others = IsA(clause->bounded, Var)
						   ? 0
						   : bounds_of(covered, covered->own & ~clause->bit, clause->bounded);

	return __builtin_popcountll(others) == 1 ? covered->clauses[__builtin_ctzll(others)] : NULL;
}

/* Call once all other clauses are seeded. */
void
raise_guessed_ranges(Covered *covered)
{
	ClauseSet left = covered->own & ~covered->steered;
	Clause *lower;

	if (!covered->is_readable || covered->may_stop_early)
		return;

	/* A clause that has a region was left on purpose. */
	for (int e = 0; e < covered->nestimators; e++)
		left &= ~covered->estimators[e].estimated;
	FOR_EACH_CLAUSE(lower, covered, left)
	{
		Clause *upper = lower->is_lower ? only_other_bound(covered, lower) : NULL;

		if (upper && (upper->bit & left) && !upper->is_lower &&
			is_worth_raising(covered, lower, upper))
			raise_range(covered, lower, upper);
	}
}
