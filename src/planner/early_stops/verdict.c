/*
 * verdict.c
 *		Who chooses between walking and not walking: dctsel or PostgreSQL.
 *
 * A right row count is not enough to judge a walk by.  The more rows are expected, the sooner the
 * first ten seem to come, wherever they lie.  So a query level that can stop early gets one of
 * three verdicts, for all of its tables and joins together:
 *
 * - The bet is known (known.c).  Each walk is charged for the rows that it must pass (recost.c).
 * - It is not, and PostgreSQL would sort (stock_choice.c).  The estimates are dctsel's, and every
 *   path is charged in full, so that none can win by stopping early.
 * - Otherwise all estimates are PostgreSQL's, and so is the plan.
 */
#include "planner/early_stops/verdict.h"

#include "utils/memutils.h"

#include "planner/early_stops/demand.h"
#include "planner/early_stops/known.h"
#include "planner/early_stops/parameters.h"
#include "planner/early_stops/recost.h"
#include "planner/early_stops/stock_choice.h"
#include "planner/tables/size.h"
#include "planner/tables/trace.h"

/* Planning a join on trial pays only if some table's rows were off by this factor. */
#define WORTH_A_TRIAL 2

typedef enum Outcome
{
	BET_KNOWN,
	CHARGED_IN_FULL,
	LEFT_TO_STOCK
} Outcome;

/* The tables of a query level share one. */
typedef struct Verdict
{
	Outcome outcome;
	StockChoice stock; /* of a known bet */
} Verdict;

/* As the limit is that a reporting tool puts on every query. */
static bool
limit_is_out_of_reach(const PlannerInfo *root)
{
	double rows = 1;

	for (int i = 1; i < root->simple_rel_array_size; i++)
		rows += is_scanned(root->simple_rel_array[i]) ? root->simple_rel_array[i]->tuples : 0;
	return rows < root->tuple_fraction;
}

/*
 * The planner first plans min() and max() as queries of their own with LIMIT 1, and compares those
 * with the aggregate of all rows.  If they have PostgreSQL's estimates, so must the aggregate.
 */
static bool
competes_with_stock_walk(const PlannerInfo *root)
{
	List *steps = root->upper_rels[UPPERREL_GROUP_AGG];
	List *paths = steps ? ((RelOptInfo *) linitial(steps))->pathlist : NIL;
	const MinMaxAggPath *walks = paths ? linitial(paths) : NULL;
	ListCell *cell;

	foreach(cell, walks && IsA(walks, MinMaxAggPath) ? walks->mmaggregates : NIL)
		if (counts_must_stay(((MinMaxAggInfo *) lfirst(cell))->subroot))
			return true;
	return false;
}

/* If the level's row counts bear on the unknown bet of another level, returns how, in words. */
static const char *
bet_of_another_level(PlannerInfo *root)
{
	if (feeds_an_early_stop(root))
		return "it is part of a join further out";
	return competes_with_stock_walk(root) ? "it is not known how far min() or max() would go"
										  : NULL;
}

/* Whether the level's row counts bear on a scan that may stop early, in it or in another. */
bool
needs_verdict(PlannerInfo *root)
{
	return (can_stop_early(root) && !limit_is_out_of_reach(root)) || bet_of_another_level(root);
}

/*
 * For a level that can stop early.  With no order, PostgreSQL cannot be found to sort.  And for a
 * page of rows, even to count those of a long list takes longer than all else in planning.
 */
static bool
is_left_whatever_the_sizes(const PlannerInfo *root, List *tables)
{
	bool has_order = root->query_pathkeys != NIL;
	ListCell *cell;

	foreach(cell, root->limit_tuples > 0 || !has_order ? tables : NIL)
		if (has_long_list(((Covered *) lfirst(cell))->rel))
			return true;
	return !has_order && is_join(root);
}

/* Whether sizing the level's tables would be wasted.  A trace reports their sizes in any case. */
bool
needs_no_sizes(PlannerInfo *root, List *tables)
{
	return !trace_is_for(root) && needs_verdict(root) &&
		   (is_left_whatever_the_sizes(root, tables) || bet_of_another_level(root));
}

static bool
is_worth_a_trial(const PlannerInfo *root, List *tables)
{
	bool is_worth = !is_join(root) || root->parse->groupClause || root->parse->hasWindowFuncs;
	ListCell *cell;

	foreach(cell, tables)
	{
		const Covered *covered = lfirst(cell);

		is_worth |= covered->seeded && (covered->rel->rows > WORTH_A_TRIAL * covered->stock_rows ||
										covered->stock_rows > WORTH_A_TRIAL * covered->rel->rows);
	}
	return is_worth && !is_left_whatever_the_sizes(root, tables);
}

/* A foreign table's wrapper has made use of its size, which cannot be taken back. */
static bool
can_be_resized(const Covered *covered)
{
	return covered->seeded && !covered->rel->fdwroutine;
}

/* Takes the tables' corrections back, and makes them again if PostgreSQL would not walk. */
static Outcome
follow_stock(PlannerInfo *root, List *tables, bool tries)
{
	ListCell *cell;

	foreach(cell, tables)
		if (can_be_resized(lfirst(cell)))
			size_withdraw(lfirst(cell),
						  "a scan may stop early, and it is not known how far it would go");
	if (!tries || !stock_would_sort(root))
		return LEFT_TO_STOCK;
	foreach(cell, tables)
		if (can_be_resized(lfirst(cell)))
		{
			((Covered *) lfirst(cell))->yielded = 0;
			size_relation(lfirst(cell));
		}
	return CHARGED_IN_FULL;
}

static void
report_unknown(Traced *traced, Outcome outcome, const char *unknown)
{
	traced->early_stop = MemoryContextStrdup(
		GetMemoryChunkContext(traced),
		psprintf("a scan could stop early, but %s; %s", unknown,
				 outcome == LEFT_TO_STOCK ? "the plan is PostgreSQL's"
										  : "it is charged in full, as PostgreSQL would sort"));
}

/* The tables are those of one query level.  They have just been sized, and have no new paths. */
void
judge_bets(PlannerInfo *root, List *tables)
{
	const char *elsewhere;
	const char *unknown;
	Verdict *verdict;
	ListCell *cell;

	if (!needs_verdict(root))
		return;
	elsewhere = bet_of_another_level(root);
	verdict = palloc0(sizeof(Verdict));
	unknown = elsewhere ? elsewhere : unknown_part_of_bet(root);
	if (unknown)
		verdict->outcome = follow_stock(root, tables, !elsewhere && is_worth_a_trial(root, tables));
	else if (list_length(tables) == 1 && !is_join(root))
		verdict->stock = note_stock_choice(linitial(tables));
	foreach(cell, tables)
	{
		Covered *covered = lfirst(cell);

		covered->verdict = verdict;
		if (unknown && covered->traced && covered->nestimators > 0)
			report_unknown(covered->traced, verdict->outcome, unknown);
	}
}

/* NULL if the level needs none, or has no table with a statistic. */
static const Verdict *
verdict_of(const PlannerInfo *root)
{
	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		const Covered *covered = is_scanned(root->simple_rel_array[i])
									 ? covered_find(root, root->simple_rel_array[i])
									 : NULL;

		if (covered)
			return covered->verdict;
	}
	return NULL;
}

/*
 * Whether a changed count of rows or groups at this level could start or end a bet that dctsel
 * cannot judge.  Ask once the level's tables are sized.
 */
bool
counts_must_stay(PlannerInfo *root)
{
	const Verdict *verdict = verdict_of(root);

	return verdict ? verdict->outcome == LEFT_TO_STOCK : needs_verdict(root);
}

static void
charge_in_full(List *paths)
{
	ListCell *cell;

	foreach(cell, paths)
		((Path *) lfirst(cell))->startup_cost = ((Path *) lfirst(cell))->total_cost;
}

static const Verdict *
verdict_for(const PlannerInfo *root, const RelOptInfo *rel, const Covered *covered)
{
	if (covered)
		return covered->verdict;
	return IS_JOIN_REL(rel) && bms_is_subset(root->all_baserels, rel->relids) ? verdict_of(root)
																			  : NULL;
}

/* Call whenever a table or a join has new paths. */
void
apply_verdict(PlannerInfo *root, RelOptInfo *rel)
{
	Covered *covered = root->tuple_fraction > 0 && is_scanned(rel) ? covered_find(root, rel) : NULL;
	const Verdict *verdict = root->tuple_fraction > 0 ? verdict_for(root, rel, covered) : NULL;

	if (verdict == NULL)
		return;
	if (verdict->outcome == CHARGED_IN_FULL && bms_is_subset(root->all_baserels, rel->relids))
	{
		charge_in_full(rel->pathlist);
		charge_in_full(rel->partial_pathlist);
	}
	if (covered == NULL || covered->nestimators == 0 || rel->fdwroutine)
		return;
	if (verdict->outcome == BET_KNOWN)
		recost_walks(covered, verdict->stock);
	else if (verdict->outcome == LEFT_TO_STOCK && root->glob->boundParams == NULL)
		covered->walk_varies = walk_varies_with_parameter(covered);
}
