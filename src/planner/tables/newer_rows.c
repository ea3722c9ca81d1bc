/*
 * newer_rows.c
 *		Filters that may select rows which a statistic has never seen.
 *
 * This concerns a statistic that does not follow writes, or has missed some.  It cannot tell a new
 * value from an absent one.  And where keys rise with time, as in "id > 199990", the new rows are
 * all beyond its last value.  PostgreSQL looks at the end of an index for those, and so knows more.
 */
#include "planner/tables/newer_rows.h"

#include "optimizer/paths.h"

#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"
#include "planner/tables/heap_order.h"

/* PostgreSQL looks at the index for bounds in the outermost buckets of its histogram. */
#define OUTERMOST_SHARE 0.05

/* Its estimate is taken for a sign of new rows if it is this many times the statistic's. */
#define GROWTH_SIGN 1.3

static bool
leads_an_index(const Covered *covered, Node *operand)
{
	ListCell *cell;

	foreach(cell, covered->rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		if (index->sortopfamily && index->indpred == NIL &&
			match_index_to_operand(operand, 0, index))
			return true;
	}
	return false;
}

/* The clauses are all the bounds of one operand. */
static bool
index_end_shows_more(Covered *covered, ClauseSet bounds, Node *operand)
{
	Clause *clause;
	bool near_an_end = false;

	if (!leads_an_index(covered, operand))
		return false;
	FOR_EACH_CLAUSE(clause, covered, bounds)
		near_an_end |= joint_selectivity(covered, clause->bit) < OUTERMOST_SHARE;
	return near_an_end &&
		   clauses_stock(covered, bounds) > GROWTH_SIGN * joint_selectivity(covered, bounds);
}

/*
 * In a column that follows the heap, the rows that were appended since the build lie beyond a bound
 * that faces the heap's end.  If they are many beside the known ones, this adds them to the
 * clause's selectivity, and returns true.
 */
static bool
add_appended_rows(Covered *covered, Clause *clause)
{
	double appended = covered->rel->tuples - covered->padding - covered->counter.rows;
	double known = joint_selectivity(covered, clause->bit) * covered->counter.rows;
	Selectivity share = (known + appended) / Max(covered->rel->tuples, 1);

	if (!IsA(clause->source, RestrictInfo) || known <= 0 ||
		known + appended <= GROWTH_SIGN * known || share > 0.5 ||
		heap_correlation(covered->root, clause->bounded) * (clause->is_lower ? 1 : -1) <
			LEAST_CORRELATION)
		return false;
	clause->stock = ((RestrictInfo *) clause->source)->norm_selec =
		fmax(clause_stock(covered, clause), share);
	covered->steered |= clause->bit;
	return true;
}

/* Those of the claimed clauses that should be left.  "joint" is the selectivity of them all. */
ClauseSet
on_newer_rows(Covered *covered, ClauseSet claimed, Selectivity joint)
{
	ClauseSet doubtful = claimed;
	ClauseSet left = 0;
	Clause *clause;

	for (int e = 0; e < covered->nestimators; e++)
		if (covered->estimators[e].translator.current.follows_writes)
			doubtful &= ~covered->estimators[e].translated;
	FOR_EACH_CLAUSE(clause, covered, doubtful)
	{
		ClauseSet together =
			clause->bounded ? bounds_of(covered, claimed, clause->bounded) : clause->bit;
		bool is_contradiction = false;

		for (int e = 0; e < covered->nestimators; e++)
			is_contradiction |= clause->regions[e] && clause->regions[e]->n == 0;
		if (is_contradiction)
			continue;
		if ((joint == 0 && joint_selectivity(covered, together) == 0) ||
			(clause->bounded && (add_appended_rows(covered, clause) ||
								 index_end_shows_more(covered, together, clause->bounded))))
			left |= together;
	}
	return left;
}
