/*
 * parameters.c
 *		Generic plans, in which the values of parameters are not known.
 *
 * "project = $1 AND org = $2" selects the rows of one combination, and far more than the product of
 * the two shares if each project has one org.
 */
#include "planner/tables/parameters.h"

#include "nodes/nodeFuncs.h"

#include "planner/tables/clauses.h"
#include "planner/tables/seed.h"
#include "planner/tables/unique.h"

static bool
finds_parameter(Node *node, void *context)
{
	if (node == NULL || IsA(node, Var) || IsA(node, Const))
		return false;
	if (IsA(node, Param))
		return ((Param *) node)->paramkind == PARAM_EXTERN;
	return expression_tree_walker(node, finds_parameter, context);
}

/* Whether an expression uses one of the statement's parameters. */
bool
has_parameter(Node *node)
{
	return finds_parameter(node, NULL);
}

/* Returns the clauses that it has seeded: none, unless the statistic knows that they go together.
 */
static ClauseSet
seed_combination(Covered *covered, const Translator *translator, ClauseSet equalities)
{
	Seed seeds[MAX_CLAUSES];
	ClauseSet seeded = 0;
	uint32 columns = 0;
	double combinations;
	Clause *clause;
	int n = 0;

	FOR_EACH_CLAUSE(clause, covered, equalities)
	{
		int column = column_of(translator, clause->equated);

		if (column < 0 || (columns & SLOT_BIT(column)))
			continue;
		columns |= SLOT_BIT(column);
		seeded |= clause->bit;
		seeds[n++] = (Seed){clause, (RestrictInfo *) clause->source, 0};
	}
	combinations = n > 1 && translator->current.spectrum->method == METHOD_BLOCKS
					   ? spectrum_distinct(translator->current.spectrum, columns)
					   : -1;
	if (combinations <= 0 || 1 / combinations <= clauses_stock(covered, seeded))
		return 0;
	seed_product(covered, seeds, n, 1 / combinations);
	return seeded;
}

/* Call after the claims are made.  Returns the clauses whose selectivity it has set. */
ClauseSet
estimate_parameters(Covered *covered)
{
	ClauseSet equalities = 0;
	ClauseSet seeded = 0;
	const Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, covered->own & ~covered->claimed)
		if (clause->reason == reason_no_value && clause->equated &&
			IsA(clause->expression, OpExpr) && has_parameter(clause->expression))
			equalities |= clause->bit;

	/* Native statistics would take the seeded shares for the columns' own. */
	if (equalities == 0 || covered->padding > 0 || covered->rel->statlist != NIL ||
		most_rows_by_unique_index(covered, covered->own) <= 1)
		return 0;
	for (int e = 0; e < covered->nestimators && seeded == 0; e++)
		seeded = seed_combination(covered, &covered->estimators[e].translator, equalities);
	return seeded;
}
