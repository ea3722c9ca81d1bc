/*
 * parameters.c
 *		Generic plans, in which the values of parameters are not known.
 *
 * A prepared statement gets five custom plans, made for its values.  Then the server makes a
 * generic plan, and keeps to it if it looks no dearer than those.  dctsel asks the spectrum whether
 * any one plan can serve all values:
 *
 * - "tenant = $1" cannot, if one tenant has most of the rows, and "at > $1" cannot either.  The
 *   generic plan is then made to lose; see custom_plans.c.
 * - "kind = $1" can, if all kinds are about as common.  The generic plan is then given the rows of
 *   one of the less common kinds.  With the mean, chance would decide whether it wins.
 *
 * Nothing is remembered from one plan to the next.
 */
#include "planner/tables/parameters.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/paths.h"
#include "utils/plancache.h"

#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"
#include "planner/tables/custom_plans.h"
#include "planner/tables/seed.h"
#include "planner/tables/unique.h"
#include "planner/tables/value_spread.h"

/* A value matters if one has this many times the rows of another. */
#define SKEW 8

/* The generic plan gets no less than this share of the mean value's rows. */
#define LEAST_SHARE_OF_MEAN 0.7

static bool
has_parameter(Node *node, void *context)
{
	if (node && IsA(node, Param))
		return ((Param *) node)->paramkind == PARAM_EXTERN;
	return expression_tree_walker(node, has_parameter, context);
}

/* Whether custom plans are the alternative.  The queries behind foreign keys are left alone. */
bool
is_generic_plan(const PlannerInfo *root)
{
	return root->glob->boundParams == NULL && plan_cache_mode == PLAN_CACHE_MODE_AUTO &&
		   !InNoForceRLSOperation();
}

/* The restrictions that dctsel could estimate if it had the statement's parameters. */
ClauseSet
clauses_with_parameters(const Covered *covered)
{
	const Clause *clause;
	ClauseSet found = 0;

	FOR_EACH_CLAUSE(clause, covered, covered->own & ~covered->claimed)
		if (clause->reason == reason_no_value && has_parameter(clause->expression, NULL))
			found |= clause->bit;
	return found;
}

static bool
is_skewed(ValueSpread spread)
{
	return spread.most > SKEW * spread.least && spread.most - spread.least > FEW_ROWS;
}

/* Returns whether the clause's value matters.  If not, it may lower the clause's selectivity. */
static bool
judge_clause(Covered *covered, Clause *clause)
{
	Node *operand = clause->equated;

	for (int e = 0; operand && e < covered->nestimators; e++)
	{
		const Translator *translator = &covered->estimators[e].translator;
		ClauseSet given = covered->claimed & covered->estimators[e].translated;
		int column = column_of(translator, operand);
		ValueSpread spread;

		if (column < 0)
			continue;
		if (translator->current.spectrum->method != METHOD_BLOCKS)
			return false;
		spread = value_spread(&translator->current, column);
		if (is_skewed(spread) ||
			(given && is_skewed(value_spread_within(&translator->current, &translator->links,
													column, region_of_clauses(covered, e, given)))))
			return true;
		if (IsA(clause->expression, OpExpr) && covered->padding == 0)
		{
			double rows = Max(spread.low, LEAST_SHARE_OF_MEAN * spread.mean);

			clause->stock = Min(rows / translator->current.rows, 1);
		}
		return false;
	}
	return true;
}

static bool
is_on_indexed_column(const Covered *covered, const Clause *clause)
{
	Node *operand = clause->bounded ? clause->bounded : clause->equated;
	ListCell *cell;

	foreach(cell, operand ? covered->rel->indexlist : NIL)
		for (int column = 0; column < ((IndexOptInfo *) lfirst(cell))->nkeycolumns; column++)
			if (match_index_to_operand(operand, column, lfirst(cell)))
				return true;
	return false;
}

/*
 * Whether the other clauses lead to a few rows by an index, whatever the values of these.  In
 * "id = $1 AND tenant = $2" the tenant does not matter, unless the planner would rather use its
 * index.
 */
static bool
others_decide(Covered *covered, ClauseSet mattering)
{
	ClauseSet indexed = 0;
	Selectivity share;
	Clause *clause;

	if (most_rows_by_unique_index(covered, covered->own) <= FEW_ROWS)
		return true;
	FOR_EACH_CLAUSE(clause, covered, covered->own & ~mattering)
		if (!clause->bounded && is_on_indexed_column(covered, clause))
			indexed |= clause->bit;
	share = clauses_stock(covered, indexed & ~covered->claimed) *
			joint_selectivity(covered, indexed & covered->claimed);
	FOR_EACH_CLAUSE(clause, covered, mattering)
		if (clause_stock(covered, clause) < share && is_on_indexed_column(covered, clause))
			return false;
	return share * covered->rel->tuples <= FEW_ROWS;
}

/*
 * "project = $1 AND org = $2" selects the rows of one combination, and far more than the product of
 * the two shares if each project has one org.
 */
static void
seed_combination(Covered *covered, ClauseSet steady)
{
	for (int e = 0; e < covered->nestimators; e++)
	{
		const Translator *translator = &covered->estimators[e].translator;
		Seed seeds[MAX_CLAUSES];
		Selectivity product = 1;
		uint32 columns = 0;
		double combinations;
		Clause *clause;
		int n = 0;

		FOR_EACH_CLAUSE(clause, covered, steady)
		{
			int column =
				IsA(clause->expression, OpExpr) ? column_of(translator, clause->equated) : -1;

			if (column < 0 || (columns & SLOT_BIT(column)))
				continue;
			columns |= SLOT_BIT(column);
			product *= clause_stock(covered, clause);
			seeds[n++] = (Seed){clause, (RestrictInfo *) clause->source, 0};
		}
		combinations = n > 1 ? spectrum_distinct(translator->current.spectrum, columns) : -1;
		if (combinations > 0 && LEAST_SHARE_OF_MEAN / combinations > product)
		{
			seed_product(covered, seeds, n, LEAST_SHARE_OF_MEAN / combinations);
			return;
		}
	}
}

/* Call after the claims are made.  Returns the clauses whose selectivity it has set. */
ClauseSet
estimate_parameters(Covered *covered)
{
	ClauseSet open = is_generic_plan(covered->root) ? clauses_with_parameters(covered) : 0;
	ClauseSet mattering = 0;
	Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, open)
	{
		if (judge_clause(covered, clause))
			mattering |= clause->bit;
		else
			((RestrictInfo *) clause->source)->norm_selec = clause_stock(covered, clause);
	}
	covered->mattering = mattering && !others_decide(covered, mattering) ? mattering : 0;

	/* Native statistics would take the seeded shares for the columns' own. */
	if (open != mattering && covered->padding == 0 && covered->rel->statlist == NIL &&
		most_rows_by_unique_index(covered, covered->own) > 1)
		seed_combination(covered, open & ~mattering);
	return open & ~mattering;
}

/* Whether a join can reach the table from a few rows of others, and read few of its own. */
static bool
is_reached_by_few_lookups(Covered *covered)
{
	double rows_by_parameter = covered->rel->tuples;
	Clause *clause;
	ListCell *cell;

	FOR_EACH_CLAUSE(clause, covered, covered->mattering)
		if (is_on_indexed_column(covered, clause))
			rows_by_parameter =
				fmin(rows_by_parameter, clause_stock(covered, clause) * covered->rel->tuples);
	foreach(cell, covered->rel->pathlist)
	{
		Path *path = lfirst(cell);
		double rows;

		if (!IsA(path, IndexPath) || path->param_info == NULL)
			continue;
		rows = ((IndexPath *) path)->indexselectivity * covered->rel->tuples;
		for (int other = -1; (other = bms_next_member(PATH_REQ_OUTER(path), other)) >= 0;)
			rows *= covered->root->simple_rel_array[other]
						? covered->root->simple_rel_array[other]->rows
						: 1;
		if (rows <= Min(FEW_ROWS, rows_by_parameter))
			return true;
	}
	return false;
}

/* min() and max() have been planned as queries of their own, which suit a range of any width. */
static bool
is_range_for_min_or_max(const Covered *covered)
{
	const Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, covered->mattering)
		if (!clause->bounded)
			return false;

	/* Nothing else makes a path for aggregation before the tables have theirs. */
	return covered->root->upper_rels[UPPERREL_GROUP_AGG] != NIL;
}

/* Call once the table has its paths. */
void
choose_kind_of_plan(Covered *covered)
{
	if (covered->mattering && !is_reached_by_few_lookups(covered) &&
		!is_range_for_min_or_max(covered))
		prefer_custom_plans();
}
