/*
 * single_column.c
 *		Filters on one column alone, where a spectrum has only its axis and its freshness to offer.
 */
#include "planner/tables/single_column.h"

#include "catalog/pg_statistic.h"
#include "utils/attoptcache.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"

/* An axis with fewer knots is coarser than a histogram at the default statistics target. */
#define HISTOGRAM_KNOTS 100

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

/* A range, on an axis that a small budget left coarse, and with no write since the build. */
static bool
histogram_is_finer(const Covered *covered, const Translator *translator, int column,
				   const Clause *clause)
{
	const Current *current = &translator->current;
	const Axis *axis = &current->spectrum->axes[column];

	return axis->nknots < HISTOGRAM_KNOTS && axis->ncells > axis->nknots && clause->bounded &&
		   column_of(translator, clause->bounded) == column && current->spectrum->placed == 0 &&
		   !current_has_points(current, column, keyset_all) &&
		   least_common_share(covered, &current->definition->columns[column]) >= 0;
}

/* Whether the DBA has told PostgreSQL how many values a column has. */
static bool
has_declared_n_distinct(const Covered *covered, const Column *column)
{
	const AttributeOpts *options =
		column->attnum > 0 ? get_attribute_options(covered->relid, column->attnum) : NULL;

	return options && options->n_distinct != 0;
}

/* A value that is no knot, and of which PostgreSQL knows more than a guess. */
static bool
value_is_known(Covered *covered, const Current *current, int column, Clause *clause, KeySet set,
			   Selectivity own)
{
	const Axis *axis = &current->spectrum->axes[column];
	const Column *named = &current->definition->columns[column];
	int knot = axis_find_knot(axis, set.ranges->lo);

	if (set.n != 1 || set.ranges->lo != set.ranges->hi ||
		(knot >= 0 && axis->keys[knot] == set.ranges->lo))
		return false;
	if (clause_stock(covered, clause) > 2 * own &&
		clause_stock(covered, clause) >= fabs(least_common_share(covered, named)))
		return true;
	return has_declared_n_distinct(covered, named) &&
		   !spectrum_resolves(current->spectrum, region_of(column, set));
}

/* "own" is dctsel's selectivity of the clauses. */
bool
stock_knows_better(Covered *covered, ClauseSet claimed, Selectivity own)
{
	Clause *first = covered->clauses[__builtin_ctzll(claimed)];
	int e = 0;
	const Translator *translator;
	uint32 slots;
	int column;

	while (e < covered->nestimators && (claimed & ~covered->estimators[e].translated) != 0)
		e++;
	if (e == covered->nestimators)
		return false;
	translator = &covered->estimators[e].translator;
	slots = slots_of_clauses(covered, e, claimed);
	if (__builtin_popcount(slots) != 1 || slots >> translator->current.spectrum->ncolumns ||
		translator->current.spectrum->method != METHOD_BLOCKS)
		return false;
	column = __builtin_ctz(slots);
	return histogram_is_finer(covered, translator, column, first) ||
		   (claimed == first->bit && first->regions[e]->n == 1 &&
			value_is_known(covered, &translator->current, column, first,
						   first->regions[e]->boxes->sets[column], own));
}
