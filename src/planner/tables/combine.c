/*
 * combine.c
 *		The selectivity of some clauses together, from as many statistics as that takes.
 *
 * Each statistic estimates the clauses that no earlier one did, given those of the earlier ones'
 * clauses that it knows too.  So no clause counts twice, and overlapping statistics form a chain.
 */
#include "planner/tables/combine.h"

#include "planner/tables/clauses.h"
#include "planner/tables/unique.h"

typedef struct Integral
{
	int estimator;
	ClauseSet clauses;
	Selectivity share;
} Integral;

/* NULL if it has too many boxes. */
Region *
region_of_clauses(const Covered *covered, int estimator, ClauseSet set)
{
	Region *region = region_constant(true);
	const Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, set)
		region = region_narrow(region, clause->regions[estimator]);
	return region;
}

/* Of the rows in some clauses' region, the share that passes.  It is 1 unless a clause is loose. */
static Selectivity
share_passing(const Estimator *estimator, ClauseSet set)
{
	Selectivity share = 1;

	for (ClauseSet loose = set & ~estimator->translated; loose != 0; loose &= loose - 1)
		share *= estimator->shares[__builtin_ctzll(loose)];
	return share;
}

/* A table's index paths ask for the same ones again and again. */
static Selectivity
share_of(Covered *covered, int estimator, ClauseSet set)
{
	const Translator *translator = &covered->estimators[estimator].translator;
	const Region *region;
	Integral *integral;
	ListCell *cell;

	foreach(cell, covered->integrals)
	{
		integral = lfirst(cell);
		if (integral->estimator == estimator && integral->clauses == set)
			return integral->share;
	}
	region = region_of_clauses(covered, estimator, set);
	integral = palloc(sizeof(Integral));
	*integral = (Integral){
		estimator, set,
		region ? current_estimate(&translator->current, &translator->links, region) /
					 translator->current.rows * share_passing(&covered->estimators[estimator], set)
			   : -1};
	covered->integrals = lappend(covered->integrals, integral);
	return integral->share;
}

uint32
slots_of_clauses(const Covered *covered, int estimator, ClauseSet set)
{
	const Clause *clause;
	uint32 slots = 0;

	FOR_EACH_CLAUSE(clause, covered, set)
		slots |= region_slots(clause->regions[estimator]);
	return slots;
}

/* The one that sees the most columns together; then the best linked, then the finest. */
static int
choose_estimator(const Covered *covered, ClauseSet done, ClauseSet left)
{
	int best = 0;
	int best_merit = -1;

	for (int e = 0; covered->nestimators > 1 && e < covered->nestimators; e++)
	{
		ClauseSet known = covered->estimators[e].estimated;
		const Current *current = &covered->estimators[e].translator.current;
		int merit = __builtin_popcount(slots_of_clauses(covered, e, known & (done | left)));

		merit = merit * (MAX_SLOTS + 1) +
				__builtin_popcount(slots_of_clauses(covered, e, known & done));
		merit = merit * 2 + (current->spectrum->method == METHOD_BLOCKS);
		merit = merit * 2 + current->follows_writes;
		merit = merit * MAX_COLUMNS + MAX_COLUMNS - current->spectrum->ncolumns;
		if ((known & left) && merit > best_merit)
		{
			best = e;
			best_merit = merit;
		}
	}
	return best;
}

/* The share of the rows that are there now.  Negative if together the clauses are too large. */
static Selectivity
chained_share(Covered *covered, ClauseSet set)
{
	Selectivity product = 1;

	for (ClauseSet left = set; left != 0;)
	{
		int e = choose_estimator(covered, set & ~left, left);
		ClauseSet known = covered->estimators[e].estimated & set;
		Selectivity given = (known & ~left) ? share_of(covered, e, known & ~left) : 1;
		Selectivity together = share_of(covered, e, given > 0 ? known : known & left);

		if (together < 0)
			return -1;
		product *= given > 0 ? Min(together / given, 1) : together;
		covered->estimators[e].used = true;
		left &= ~known;
	}
	return product;
}

/* Each clause must have a region in some statistic.  Negative if together they are too large. */
Selectivity
joint_selectivity(Covered *covered, ClauseSet set)
{
	double tuples = Max(covered->rel->tuples, 1);
	Selectivity share = chained_share(covered, set);

	if (share < 0)
		return -1;
	if (covered->padding > 0)
		share += (clauses_stock(covered, set) - share) * covered->padding / tuples;
	return share * tuples > 1 ? fmin(share, most_rows_by_unique_index(covered, set) / tuples)
							  : share;
}
