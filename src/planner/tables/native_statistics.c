/*
 * native_statistics.c
 *		Sharing a table with the server's own multivariate statistics.
 *
 * An object of CREATE STATISTICS overrides what dctsel seeds, so for each clause only one of the
 * two can speak.  It is the one whose estimate is nearer to the best evidence.  From best to worst:
 *
 * 1. what a spectrum has counted;
 * 2. what the native object has counted: a common combination, or a column that decides another;
 * 3. a spectrum's guess, which was fitted to rows of the table;
 * 4. the native object's estimate, which is all there is for a column that the spectrum lacks.
 */
#include "planner/tables/native_statistics.h"

#include "catalog/pg_statistic_ext.h"
#include "optimizer/optimizer.h"

#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"

/* Estimates that are within this factor of each other agree. */
#define NOTABLE_FACTOR 1.3

/* A count in ANALYZE's sample may be off by this factor. */
#define SAMPLING_FACTOR 1.5

/* A column decides another if it does so on this share of the rows. */
#define FULL_DEPENDENCY 0.95

/* Three rows of ANALYZE's usual sample.  A value that is in fewer seems to decide any column. */
#define LEAST_SAMPLED_SHARE 1e-4

/* NULL if it is of a kind that does not estimate clauses. */
static Bitmapset *
native_columns(const StatisticExtInfo *native)
{
	Bitmapset *columns = bms_copy(native->keys);
	ListCell *cell;

	if (native->kind != STATS_EXT_MCV && native->kind != STATS_EXT_DEPENDENCIES)
		return NULL;
	foreach(cell, pull_var_clause((Node *) native->exprs, PVC_RECURSE_PLACEHOLDERS))
		columns = bms_add_member(columns, Max(((Var *) lfirst(cell))->varattno, 0));
	return columns;
}

/* The restrictions that a native statistic can estimate.  Dependencies only serve equalities. */
static ClauseSet
clauses_within(const Covered *covered, const StatisticExtInfo *native, const Bitmapset *columns)
{
	const Clause *clause;
	ClauseSet within = 0;

	FOR_EACH_CLAUSE(clause, covered, covered->own)
		if (bms_is_subset(columns_of(covered, clause->bit), columns) &&
			(native->kind == STATS_EXT_MCV || !clause->bounded))
			within |= clause->bit;
	return within;
}

/* The planner takes any estimate as at least one row. */
static Selectivity
at_least_a_row(const Covered *covered, Selectivity share)
{
	return Max(share, 1 / Max(covered->rel->tuples, 1));
}

static Selectivity
native_selectivity(const Covered *covered, ClauseSet set)
{
	const Clause *clause;
	List *clauses = NIL;

	FOR_EACH_CLAUSE(clause, covered, set)
		clauses = lappend(clauses, clause->source);
	return at_least_a_row(covered,
						  clauselist_selectivity(covered->root, clauses, 0, JOIN_INNER, NULL));
}

/* What the plan gets if the native object is set aside. */
static Selectivity
own_selectivity(Covered *covered, ClauseSet set)
{
	return at_least_a_row(covered, joint_selectivity(covered, set & covered->claimed) *
									   clauses_stock(covered, set & ~covered->claimed));
}

static double
factor_between(Selectivity a, Selectivity b)
{
	return Max(a / b, b / a);
}

/* The statistic that estimates the most of some clauses. */
static int
widest_estimator(const Covered *covered, ClauseSet set)
{
	int widest = 0;

	for (int e = 1; e < covered->nestimators; e++)
		if (__builtin_popcountll(covered->estimators[e].estimated & set) >
			__builtin_popcountll(covered->estimators[widest].estimated & set))
			widest = e;
	return widest;
}

/* The rows of the strictest clause.  If its column decides the other, all of those pass. */
static Selectivity
strictest_selectivity(Covered *covered, ClauseSet set)
{
	Selectivity least = 1;
	Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, set)
		least = fmin(least, clause_stock(covered, clause));
	return least;
}

/*
 * Whether the native object has counted what a statistic only guesses at.  Most of its estimate is
 * a guess too.  A list adds independent rows to those that it has counted, and dependencies are
 * sure only of one column that decides another.
 */
static bool
refutes_guess(Covered *covered, const StatisticExtInfo *native, int estimator, ClauseSet set)
{
	const Region *region = region_of_clauses(covered, estimator, set);
	Selectivity independent;
	Selectivity guess;
	Selectivity theirs;

	if (region == NULL ||
		spectrum_resolves(covered->estimators[estimator].translator.current.spectrum, region))
		return false;
	independent = clauses_stock(covered, set);
	guess = own_selectivity(covered, set);
	theirs = native_selectivity(covered, set);
	if (native->kind == STATS_EXT_DEPENDENCIES &&
		(bms_num_members(columns_of(covered, set)) > 2 ||
		 theirs < fmax(FULL_DEPENDENCY * strictest_selectivity(covered, set), LEAST_SAMPLED_SHARE)))
		return false;
	return theirs - independent > SAMPLING_FACTOR * guess ||
		   theirs * SAMPLING_FACTOR < Min(guess, independent);
}

static bool
native_is_nearer(Covered *covered, const StatisticExtInfo *native, ClauseSet within)
{
	int estimator = widest_estimator(covered, within & covered->claimed);
	ClauseSet seen = within & covered->claimed & covered->estimators[estimator].estimated;
	Selectivity theirs;
	Selectivity best;

	if (seen == 0 || bms_num_members(columns_of(covered, within)) < 2)
		return false;
	if (bms_num_members(columns_of(covered, seen)) > 1 &&
		refutes_guess(covered, native, estimator, seen))
		return true;
	if (seen == within)
		return false;

	/* The rows that the spectrum sees, and the share of them that the object lets pass the rest. */
	theirs = native_selectivity(covered, within);
	best = at_least_a_row(covered, own_selectivity(covered, seen) *
									   fmin(theirs / native_selectivity(covered, seen), 1));
	return NOTABLE_FACTOR * factor_between(theirs, best) <
		   factor_between(own_selectivity(covered, within), best);
}

/* May give up some claims.  Returns the columns of the native statistics that stay. */
Bitmapset *
settle_with_native_statistics(Covered *covered)
{
	List *staying = NIL;
	Bitmapset *kept = NULL;
	Clause *clause;
	ListCell *cell;

	if (covered->claimed == 0)
		return NULL;
	foreach(cell, covered->rel->statlist)
	{
		const StatisticExtInfo *native = lfirst(cell);
		ClauseSet within = clauses_within(covered, native, native_columns(native));

		if (!native_is_nearer(covered, native, within))
			continue;
		FOR_EACH_CLAUSE(clause, covered, within & covered->claimed)
			clause->reason = "a statistics object of PostgreSQL's knows more of these columns";
		covered->claimed &= ~within;
		covered->yielded |= within;
		staying = lappend_oid(staying, native->statOid);
	}

	covered->rel->statlist = NIL;
	foreach(cell, covered->stock_statlist)
	{
		StatisticExtInfo *native = lfirst(cell);
		Bitmapset *columns = native_columns(native);

		if (!list_member_oid(staying, native->statOid) &&
			bms_num_members(bms_intersect(columns, columns_of(covered, covered->claimed))) > 1)
			continue;
		covered->rel->statlist = lappend(covered->rel->statlist, native);
		kept = bms_add_members(kept, columns);
	}
	return kept;
}
