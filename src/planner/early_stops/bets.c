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

#define PROBED_VALUES 8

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

static void
add_shares(Covered *covered, const Walk *walk, Conditions conditions, Position position, Bet *bet)
{
	double in_index = share_passed(
		covered, walk,
		region_of_clauses(covered, walk->estimator, conditions.bounding & walk->known), position);

	bet->index_share += in_index;
	bet->heap_share += conditions.all == conditions.bounding
						   ? in_index
						   : share_passed(covered, walk,
										  region_of_clauses(covered, walk->estimator,
															conditions.all & walk->known),
										  position);
	bet->varies |= in_index > SURPRISE * position.even + position.surplus;
}

/* One of some clauses that equates a column with a parameter or an outer query's value; or NULL. */
static const Clause *
open_equality(const Covered *covered, const Walk *walk, ClauseSet set, int *column)
{
	const Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, set)
		if (clause->reason == reason_no_value && clause->equated &&
			IsA(clause->expression, OpExpr) &&
			(*column =
				 column_of(&covered->estimators[walk->estimator].translator, clause->equated)) >= 0)
			return clause;
	return NULL;
}

/* The values to try in a column, as regions: some knots from all over its axis. */
static List *
some_values(const Covered *covered, const Walk *walk, int column, const Region *filter)
{
	const Axis *axis =
		&covered->estimators[walk->estimator].translator.current.spectrum->axes[column];
	int stride = 1 + axis->nknots / PROBED_VALUES;
	List *regions = NIL;

	for (int k = stride / 2; k < axis->nknots && axis->keys[k] != KEY_NULL; k += stride)
	{
		Region *region =
			region_and(filter, region_of(column, keyset_range(axis->keys[k], axis->keys[k])));

		regions = region ? lappend(regions, region) : regions;
	}
	return regions;
}

/* For a path that can stop early, and is to return so many rows.  See find_position() for
 * "caution". */
Bet
weigh_bet(Covered *covered, const Path *path, double wanted, double caution)
{
	Walk walk = {.key_number = INDEX_MAX_KEYS};
	bool has_walk = walk_of_path(covered, path, &walk);
	Conditions conditions = conditions_of(covered, path, walk.key_number);
	ClauseSet others = covered->own & ~walk.known & ~walk.window_clauses;
	Bet bet = {.has_filter = (covered->own & ~conditions.bounding) != 0};
	int column;
	const Clause *open =
		has_walk ? open_equality(covered, &walk, others & ~conditions.all, &column) : NULL;
	Region *filter;
	List *cases;
	ListCell *cell;

	if (!has_walk || ((walk.known & ~conditions.bounding) == 0 && open == NULL) ||
		(filter = region_of_clauses(covered, walk.estimator, walk.known)) == NULL ||
		(cases = open ? some_values(covered, &walk, column, filter) : list_make1(filter)) == NIL)
		return bet;

	/* Of the other clauses it can only be assumed that they thin out the matches evenly. */
	others &= open ? ~open->bit : others;
	wanted /= fmax(clauses_stock(covered, others), 1e-10);
	foreach(cell, cases)
		add_shares(covered, &walk, conditions,
				   find_position(covered, &walk, lfirst(cell), wanted, caution), &bet);
	bet.index_share /= list_length(cases);
	bet.heap_share /= list_length(cases);
	bet.varies &= open != NULL;

	bet.placed = true;
	bet.has_strays = walk.has_strays;
	bet.whole = (covered->claimed & others) == 0;
	bet.sure = !walk.by_proxy &&
			   __builtin_popcountll(walk.known) == list_length(covered->rel->baserestrictinfo);
	return bet;
}
