/*
 * generic.c
 *		Keeping a prepared statement's generic plan comparable with its custom plans.
 *
 * The server takes the generic plan if that looks cheaper than the custom ones were.  Were only
 * they estimated by dctsel, a generic plan that assumes independence could win or lose by a factor
 * of a hundred for no reason.  So it is given their mean selectivity, for the table and for
 * each set of clauses that an index path asks about.
 *
 * The planner is not told which statement it is at.  A table's restrictions are recognised by their
 * shape, which has their places in the statement's text, and by the values that are not parameters.
 */
#include "planner/tables/generic.h"

#include "nodes/nodeFuncs.h"
#include "utils/plancache.h"

#include "planner/tables/combine.h"

#define REMEMBERED 2048
#define RECALLED 5 /* the server makes this many custom plans first */

typedef struct CustomPlan
{
	uint64 serial;
	uint64 shape;
	ClauseSet set;
	uint64 values; /* a Bloom filter */
	Selectivity selectivity;
} CustomPlan;

static CustomPlan plans[REMEMBERED];
static uint64 nplans = 0;

static uint64
hash_region(const Region *region)
{
	uint64 hash = 0;

	for (const Box *box = region->boxes; box < region->boxes + region->n; box++)
		for (uint32 left = box->slots; left; left &= left - 1)
		{
			KeySet set = box->sets[__builtin_ctz(left)];

			for (int i = 0; i < set.n; i++)
				hash =
					mix_bits(hash + left + (uint64) set.ranges[i].lo) + (uint64) set.ranges[i].hi;
		}
	return mix_bits(hash);
}

static CustomPlan
describe(const Covered *covered)
{
	CustomPlan plan = {.shape = mix_bits((uint64) covered->relid << 32 | covered->rel->relid)};
	const Clause *clause;

	FOR_EACH_CLAUSE(clause, covered, covered->own)
	{
		const OpExpr *operation = (OpExpr *) clause->expression;

		plan.shape += mix_bits(is_opclause(operation)
								   ? (uint64) operation->opno << 32 | (uint32) operation->location
								   : nodeTag(operation));
		for (int e = 0; e < covered->nestimators; e++)
			if (clause->regions[e])
			{
				uint64 hash = hash_region(clause->regions[e]);

				plan.values |= UINT64_C(1) << (hash & 63) | UINT64_C(1) << (hash >> 58);
				break;
			}
	}
	return plan;
}

void
remember_custom_plan(Covered *covered, ClauseSet set, Selectivity selectivity)
{
	ParamListInfo parameters = covered->root->glob->boundParams;
	CustomPlan plan;

	if (parameters == NULL || parameters->numParams == 0 || plan_cache_mode != PLAN_CACHE_MODE_AUTO)
		return;
	plan = covered->serial != 0 && plans[(nplans - 1) % REMEMBERED].serial == covered->serial
			   ? plans[(nplans - 1) % REMEMBERED]
			   : describe(covered);
	covered->serial = covered->serial ? covered->serial : nplans + 1;
	plan.serial = covered->serial;
	plan.set = set;
	plan.selectivity = selectivity;
	plans[nplans++ % REMEMBERED] = plan;
}

/* Negative unless this is a generic plan, and custom plans before it estimated the same clauses. */
Selectivity
recall_custom_plans(const Covered *covered, ClauseSet set)
{
	CustomPlan generic;
	Selectivity sum = 0;
	uint64 serial = 0;
	int found = 0;

	if (covered->root->glob->boundParams != NULL || plan_cache_mode != PLAN_CACHE_MODE_AUTO)
		return -1;
	generic = describe(covered);
	for (uint64 age = 1; age <= Min(nplans, REMEMBERED) && found < RECALLED; age++)
	{
		const CustomPlan *plan = &plans[(nplans - age) % REMEMBERED];

		if (plan->shape == generic.shape && plan->set == set && plan->serial != serial &&
			(generic.values & ~plan->values) == 0)
		{
			serial = plan->serial;
			sum += plan->selectivity;
			found++;
		}
	}
	return found > 0 ? sum / found : -1;
}

/* As joint_selectivity(), but the clauses may include those that lack values. */
Selectivity
planned_selectivity(Covered *covered, ClauseSet set)
{
	Selectivity selectivity;

	if (set & covered->without_values)
		return recall_custom_plans(covered, set);
	selectivity = joint_selectivity(covered, set);
	if (set != 0 && (set & ~covered->own) == 0 && selectivity >= 0)
		remember_custom_plan(covered, set, selectivity);
	return selectivity;
}
