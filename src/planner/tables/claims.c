/*
 * claims.c
 *		Which of the clauses that dctsel could estimate it should.
 */
#include "planner/tables/claims.h"

#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"
#include "planner/tables/newer_rows.h"
#include "planner/tables/single_column.h"

const char reason_paired[] = "it forms a range with a clause that is left";

static ClauseSet
leave(Covered *covered, ClauseSet claimed, ClauseSet set, const char *reason)
{
	Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, claimed & set)
		clause->reason = reason;
	return claimed & ~set;
}

/* The planner would pair these with a bound that is not claimed, and lose what was seeded. */
static ClauseSet
paired_with_others(const Covered *covered, ClauseSet claimed, ClauseSet others)
{
	const Clause *other;
	ClauseSet paired = 0;

	FOR_EACH_CLAUSE(other, covered, others)
		if (other->bounded)
			paired |= bounds_of(covered, claimed, other->bounded);
	return paired;
}

/* The claimed clause with the most boxes. */
static ClauseSet
largest(const Covered *covered, ClauseSet claimed)
{
	const Clause *clause;
	ClauseSet found = 0;
	int most = -1;

	FOR_EACH_CLAUSE(clause, covered, claimed)
		for (int e = 0; e < covered->nestimators; e++)
			if (clause->regions[e] && clause->regions[e]->n > most)
			{
				found = clause->bit;
				most = clause->regions[e]->n;
			}
	return found;
}

/* The joint selectivity of those that are claimed is not negative. */
ClauseSet
claim_clauses(Covered *covered, ClauseSet offered)
{
	ClauseSet claimed = 0;

	for (int e = 0; e < covered->nestimators; e++)
		claimed |= covered->estimators[e].estimated & offered;
	for (ClauseSet before = 0; claimed != 0 && claimed != before;)
	{
		Selectivity joint;

		claimed = leave(covered, claimed, paired_with_others(covered, claimed, offered & ~claimed),
						reason_paired);
		before = claimed;
		joint = joint_selectivity(covered, claimed);
		if (joint < 0)
			claimed = leave(covered, claimed, largest(covered, claimed), reason_too_large);
		else
			claimed = leave(covered, claimed, on_newer_rows(covered, claimed, joint),
							"its values may be newer than the statistic");
		if (claimed == before && claimed != 0 && stock_knows_better(covered, claimed, joint))
			claimed = leave(covered, claimed, claimed, "PostgreSQL knows this one column better");
	}
	return claimed;
}
