/*
 * claims.c
 *		Which of the clauses that dctsel could estimate it should.
 */
#include "planner/covered.h"

#include "catalog/pg_statistic.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

/* An axis with fewer knots is coarser than a histogram at the default statistics target. */
#define HISTOGRAM_KNOTS 100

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
		for (int i = 0; other->bounded && i < covered->nclauses; i++)
			if ((covered->clauses[i]->bit & claimed) &&
				equal(covered->clauses[i]->bounded, other->bounded))
				paired |= covered->clauses[i]->bit;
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

/* A statistic that does not follow writes cannot tell a new value from one that is absent. */
static ClauseSet
on_unseen_values(Covered *covered, ClauseSet claimed)
{
	const Clause *clause;
	ClauseSet unseen = 0;

	FOR_EACH_CLAUSE(clause, covered, claimed)
	{
		bool trusted = false;

		for (int e = 0; e < covered->nestimators; e++)
			trusted |=
				clause->regions[e] && (covered->estimators[e].translator.current.follows_writes ||
									   clause->regions[e]->n == 0);
		if (!trusted && joint_selectivity(covered, clause->bit) == 0)
			unseen |= clause->bit;
	}
	return unseen;
}

/* The share of PostgreSQL's rarest common value of a column; 1 with none; -1 with no statistics. */
static double
least_common_share(const Covered *covered, const Column *column)
{
	VariableStatData variable;
	AttStatsSlot common;
	double share = -1;

	examine_variable(covered->root, column_on(column, covered->rel->relid), 0, &variable);
	if (HeapTupleIsValid(variable.statsTuple))
	{
		share = 1;
		if (get_attstatsslot(&common, variable.statsTuple, STATISTIC_KIND_MCV, InvalidOid,
							 ATTSTATSSLOT_NUMBERS))
		{
			share = common.numbers[common.nnumbers - 1];
			free_attstatsslot(&common);
		}
	}
	ReleaseVariableStats(variable);
	return share;
}

/* For a filter on one column, where a spectrum has only its axis and its freshness to offer. */
static bool
stock_knows_better(Covered *covered, ClauseSet claimed, Selectivity own)
{
	Clause *first = covered->clauses[__builtin_ctzll(claimed)];
	const Translator *translator = NULL;
	const Current *current = NULL;
	const Region *region = NULL;
	const Clause *clause;
	uint32 slots = 0;
	const Axis *axis;
	KeySet set;
	int column;

	for (int e = 0; e < covered->nestimators && region == NULL; e++)
	{
		if ((claimed & ~covered->estimators[e].translated) != 0)
			continue;
		FOR_EACH_CLAUSE(clause, covered, claimed)
			slots |= region_slots(clause->regions[e]);
		translator = &covered->estimators[e].translator;
		current = &translator->current;
		if (__builtin_popcount(slots) != 1 || slots >> current->spectrum->ncolumns)
			return false;
		region = region_of_clauses(covered, e, claimed);
	}
	if (region == NULL || region->n != 1 || current->spectrum->method != METHOD_BLOCKS)
		return false;
	column = __builtin_ctz(slots);
	axis = &current->spectrum->axes[column];
	set = box_set(region->boxes, column);

	if (axis->nknots < HISTOGRAM_KNOTS && axis->ncells > axis->nknots && first->bounded &&
		column_of(translator, first->bounded) == column)
		return current->spectrum->placed == 0 && !current_has_points(current, column, keyset_all) &&
			   least_common_share(covered, &current->definition->columns[column]) >= 0;
	if (claimed == first->bit && set.n == 1 && set.ranges->lo == set.ranges->hi &&
		clause_stock(covered, first) > 2 * own)
	{
		int knot = axis_find_knot(axis, set.ranges->lo);

		return own > 0 && (knot < 0 || axis->keys[knot] != set.ranges->lo) &&
			   clause_stock(covered, first) >=
				   fabs(least_common_share(covered, &current->definition->columns[column]));
	}
	return false;
}

/* The joint selectivity of those that are claimed is not negative. */
ClauseSet
claim_clauses(Covered *covered, ClauseSet offered)
{
	ClauseSet claimed = 0;

	for (int e = 0; e < covered->nestimators; e++)
		claimed |= covered->estimators[e].translated & offered;
	for (ClauseSet before = 0; claimed != 0 && claimed != before;)
	{
		Selectivity joint;

		claimed = leave(covered, claimed, paired_with_others(covered, claimed, offered & ~claimed),
						reason_paired);
		before = claimed;
		joint = joint_selectivity(covered, claimed);
		if (joint < 0)
			claimed = leave(covered, claimed, largest(covered, claimed), reason_too_large);
		else if (joint == 0)
			claimed = leave(covered, claimed, on_unseen_values(covered, claimed),
							"its values may be newer than the statistic");
		else if (claimed != 0 && stock_knows_better(covered, claimed, joint))
			claimed = leave(covered, claimed, claimed, "PostgreSQL knows this one column better");
	}
	return claimed;
}
