/*
 * bets.c
 *		Bets: what a scan that hopes to stop early will really have to read.
 *
 * The planner takes the matches to be spread evenly, so that 10 of 1,000 cost a hundredth of the
 * scan.  If they are all at the far end, they cost the whole.
 */
#include "planner/early_stops/bets.h"

#include "planner/early_stops/position.h"
#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"
#include "planner/tables/parameters.h"

#define PROBED_VALUES 16

/* A parameter matters if some value makes the scan pass this many times the expected rows. */
#define SURPRISE 8

/* The restrictions that an index applies itself. */
typedef struct Conditions
{
	ClauseSet all;
	ClauseSet bounding; /* those that tell where it starts and ends */
} Conditions;

static Conditions
conditions_of(Covered *covered, const Path *path, int key_number)
{
	const IndexPath *scan = (IndexPath *) path;
	Conditions conditions = {0};
	const Clause *clause;
	ListCell *cell;

	if (!IsA(path, IndexPath))
		return conditions;

	/* What a partial index implies is left out of its restrictions. */
	FOR_EACH_CLAUSE(clause, covered, scan->indexinfo->indpred ? covered->own : 0)
		if (!list_member_ptr(scan->indexinfo->indrestrictinfo, clause->source))
			conditions.all = conditions.bounding |= clause->bit;
	foreach(cell, scan->indexclauses)
	{
		const IndexClause *condition = lfirst(cell);

		if ((clause = clause_of(covered, (Node *) condition->rinfo)) == NULL)
			continue;
		conditions.all |= clause->bit;
		conditions.bounding |= condition->indexcol <= key_number ? clause->bit : 0;
	}
	return conditions;
}

static bool
walk_of_path(Covered *covered, const Path *path, Walk *walk)
{
	const IndexPath *scan = (IndexPath *) path;

	if (!IsA(path, IndexPath))
		return find_walk(covered, NULL, false, walk);
	return find_walk(covered, scan->indexinfo, ScanDirectionIsBackward(scan->indexscandir), walk);
}

/* The rows that a sequential or an index scan reads if it runs to its end. */
double
rows_in_scan(const Covered *covered, const Path *path)
{
	return covered->rel->tuples *
		   (IsA(path, IndexPath) ? ((IndexPath *) path)->indexselectivity : 1);
}

static double
share_of_clauses_passed(Covered *covered, const Walk *walk, ClauseSet set, Position position)
{
	return share_passed(covered, walk,
						region_of_clauses(covered, walk->estimator, set & walk->known), position);
}

/* For a path that can stop early, and is to return so many rows. */
Bet
weigh_bet(Covered *covered, const Path *path, double wanted, double caution)
{
	Walk walk = {.key_number = INDEX_MAX_KEYS};
	bool has_walk = walk_of_path(covered, path, &walk);
	Conditions conditions = conditions_of(covered, path, walk.key_number);
	ClauseSet others = covered->own & ~walk.known & ~walk.window_clauses;
	Bet bet = {.has_filter = (covered->own & ~conditions.bounding) != 0};
	const Region *filter;
	Position position;

	if (!has_walk || (walk.known & ~conditions.bounding) == 0 ||
		(filter = region_of_clauses(covered, walk.estimator, walk.known)) == NULL)
		return bet;

	/* Of the other clauses it can only be assumed that they thin out the matches evenly. */
	position = find_position(covered, &walk, filter,
							 wanted / fmax(clauses_stock(covered, others), 1e-10), caution);
	bet.placed = true;
	bet.whole = (covered->claimed & others) == 0;
	bet.sure = !walk.by_proxy &&
			   __builtin_popcountll(walk.known) == list_length(covered->rel->baserestrictinfo);
	bet.index_share = bet.heap_share =
		share_of_clauses_passed(covered, &walk, conditions.bounding, position);
	if (conditions.all != conditions.bounding)
		bet.heap_share = share_of_clauses_passed(covered, &walk, conditions.all, position);
	return bet;
}

/* Whether one of a few values of a column would make the walk much longer than it seems. */
static bool
some_value_lies_late(Covered *covered, const Walk *walk, int column, const Region *scanned,
					 double wanted)
{
	const Axis *axis =
		&covered->estimators[walk->estimator].translator.current.spectrum->axes[column];
	const Region *filter = region_of_clauses(covered, walk->estimator, walk->known);

	for (int k = 0; filter && k < axis->nknots; k += 1 + axis->nknots / PROBED_VALUES)
	{
		const Region *matches =
			region_and(filter, region_of(column, keyset_range(axis->keys[k], axis->keys[k])));
		Position position = find_position(covered, walk, matches ? matches : filter, wanted, 1);

		if (share_passed(covered, walk, scanned, position) >
			SURPRISE * position.even + position.surplus)
			return true;
	}
	return false;
}

/* In a generic plan: whether the values of a parameter, though equally common, lie far apart. */
bool
bet_depends_on_parameters(Covered *covered, const Path *path, double wanted)
{
	ClauseSet open = clauses_with_parameters(covered);
	Conditions conditions;
	const Clause *clause;
	Walk walk;

	if (open == 0 || rows_in_scan(covered, path) <= FEW_ROWS || !walk_of_path(covered, path, &walk))
		return false;
	conditions = conditions_of(covered, path, walk.key_number);
	FOR_EACH_CLAUSE(clause, covered, open & ~conditions.bounding)
	{
		int column = clause->equated ? column_of(&covered->estimators[walk.estimator].translator,
												 clause->equated)
									 : -1;

		if (column >= 0 && some_value_lies_late(covered, &walk, column,
												region_of_clauses(covered, walk.estimator,
																  conditions.bounding & walk.known),
												wanted))
			return true;
	}
	return false;
}
