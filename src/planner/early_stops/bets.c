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
#include "planner/tables/heap_order.h"

/* Weighing a bet on one box takes about as long as a plan of this cost does. */
#define COST_OF_BOX 100

/* A box that runs along a diagonal is estimated in about so many slices. */
#define SLICES 12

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

/* The rows that a sequential or an index scan reads if it runs to its end. */
double
rows_in_scan(const Covered *covered, const Path *path)
{
	return covered->rel->tuples *
		   (IsA(path, IndexPath) ? ((IndexPath *) path)->indexselectivity : 1);
}

/*
 * An index whose order is not the heap's leads to another page with each row.  But the rows of one
 * key come in the heap's order, so each step visits a page at most once.
 */
static double
count_page_visits(const Covered *covered, const Path *path, const Walk *walk, double rows,
				  double steps)
{
	const RelOptInfo *rel = covered->rel;

	if (walk->by_proxy || fabs(heap_correlation(covered->root, walk->key)) >= LEAST_CORRELATION)
		return 0;
	return Min(rows, steps * rel->pages) *
		   (path->pathtype == T_IndexOnlyScan ? 1 - rel->allvisfrac : 1);
}

/* For a path that takes the given walk, and is to find so many rows of a region. */
Bet
bet_on_region(Covered *covered, const Path *path, const Walk *walk, const Region *matches,
			  double wanted, double caution)
{
	Conditions conditions = conditions_of(covered, path, walk->key_number);
	const Region *in_index =
		region_of_clauses(covered, walk->estimator, conditions.bounding & walk->known);
	const Region *in_heap =
		region_of_clauses(covered, walk->estimator, conditions.all & walk->known);
	Reach reach;
	Bet bet = {.placed =
				   matches && in_index && in_heap && (covered->own & ~conditions.bounding) != 0};

	if (!bet.placed)
		return bet;
	reach = find_reach(covered, walk, matches, wanted);
	bet.by_proxy = walk->by_proxy;
	bet.index_share = share_passed(covered, walk, in_index, reach, caution);
	bet.heap_share = conditions.all == conditions.bounding
						 ? bet.index_share
						 : share_passed(covered, walk, in_heap, reach, caution);
	bet.page_visits =
		caution * count_page_visits(covered, path, walk,
									bet.heap_share * rows_in_scan(covered, path), reach.steps);
	return bet;
}

/* For a path that is to return so many rows. */
Bet
weigh_bet(Covered *covered, const Path *path, double wanted, double caution)
{
	Walk walk;

	if (meets_only_matches(covered,
						   IsA(path, IndexPath) ? ((IndexPath *) path)->indexinfo : NULL) ||
		!find_walk_of_path(covered, path, &walk) ||
		(walk.known | walk.window_clauses) != covered->own)
		return (Bet){0};
	return bet_on_region(covered, path, &walk,
						 region_of_clauses(covered, walk.estimator, walk.known), wanted, caution);
}

static bool
is_diagonal(const Spectrum *spectrum, uint32_t slots)
{
	for (int p = 0; p < spectrum->npairs; p++)
		if ((slots & SLOT_BIT(spectrum->pairs[p].link.start)) &&
			(slots & SLOT_BIT(spectrum->pairs[p].link.end)))
			return true;
	return (slots >> spectrum_naxes(spectrum)) != 0;
}

/* In the planner's units, roughly.  It depends on the shape of the table's filter. */
Cost
cost_of_weighing(const Covered *covered)
{
	int boxes = 1;

	for (int e = 0; e < covered->nestimators; e++)
	{
		const Estimator *estimator = &covered->estimators[e];
		const Region *filter = region_of_clauses(covered, e, estimator->translated & covered->own);

		if (filter)
			boxes = Max(boxes, filter->n * (is_diagonal(estimator->translator.current.spectrum,
														region_slots(filter))
												? SLICES
												: 1));
	}
	return COST_OF_BOX * boxes;
}
