/*
 * parameters.c
 *		Whether the length of a generic plan's walk depends on the value of a parameter.
 *
 * "batch = $1 ORDER BY id LIMIT 5" is no known bet, so its generic plan is PostgreSQL's.  But if
 * some batches lie far along id, plans that are made for each value will know better.
 */
#include "planner/early_stops/parameters.h"

#include "optimizer/paths.h"

#include "planner/early_stops/bets.h"
#include "planner/early_stops/demand.h"
#include "planner/early_stops/stock_choice.h"
#include "planner/tables/combine.h"
#include "planner/tables/parameters.h"

#define PROBED_VALUES 8

/* A value matters if it makes the scan pass this many times the rows that the plan expects. */
#define SURPRISE 8

/* A restriction that equates something with a parameter, and that the path applies as a filter. */
static const Clause *
open_filter(const Covered *covered, const Path *path)
{
	List *conditions = IsA(path, IndexPath) ? ((IndexPath *) path)->indexclauses : NIL;
	const Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, covered->own)
		if (clause->reason == reason_no_value && clause->equated &&
			IsA(clause->expression, OpExpr) && has_parameter(clause->expression) &&
			!is_redundant_with_indexclauses((RestrictInfo *) clause->source, conditions))
			return clause;
	return NULL;
}

/* For a query's table with all of its paths.  Tries knots from all over the column's axis. */
bool
walk_varies_with_parameter(Covered *covered)
{
	PlannerInfo *root = covered->root;
	double fraction = fraction_wanted(root, topmost_parent(covered)->rows);
	const Path *path = cheapest_walk(root, covered->rel, fraction);
	const Clause *open = path ? open_filter(covered, path) : NULL;
	const Axis *axis;
	Walk walk;
	int column;
	int stride;

	if (open == NULL || cost_of_fraction(path, fraction) > cost_without_walk(root, covered->rel) ||
		!find_walk_of_path(covered, path, &walk) ||
		(column = column_of(&covered->estimators[walk.estimator].translator, open->equated)) < 0)
		return false;
	axis = &covered->estimators[walk.estimator].translator.current.spectrum->axes[column];
	stride = 1 + axis->nknots / PROBED_VALUES;
	for (int k = stride / 2; k < axis->nknots && axis->keys[k] != KEY_NULL; k += stride)
	{
		const Region *matches =
			region_and(region_of_clauses(covered, walk.estimator, walk.known),
					   region_of(column, keyset_range(axis->keys[k], axis->keys[k])));

		/* In full caution: if the walk was right, a custom plan costs only its planning. */
		if (bet_on_region(covered, path, &walk, matches, fraction * covered->rel->rows, 1)
				.index_share > SURPRISE * fraction)
			return true;
	}
	return false;
}
