/*
 * generic.c
 *		Keeping a prepared statement's generic plan comparable with its custom plans.
 *
 * The server takes the generic plan if that looks cheaper than the custom ones were.  Were only
 * they estimated by dctsel, a generic plan that assumes independence could win or lose by a factor
 * of a hundred for no reason.  So it is given their mean selectivity.
 *
 * The planner is not told which statement it is at.  A table's restrictions are recognised by their
 * shape, which has their places in the statement's text, and by the values that are not parameters.
 */
#include "planner/covered.h"

#include "nodes/nodeFuncs.h"
#include "utils/plancache.h"

#define REMEMBERED 1024
#define RECALLED 5 /* the server makes this many custom plans first */

typedef struct CustomPlan
{
	uint64 shape;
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

	for (int i = 0; i < covered->nclauses; i++)
	{
		const Clause *clause = covered->clauses[i];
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
remember_custom_plan(const Covered *covered, Selectivity selectivity)
{
	ParamListInfo parameters = covered->root->glob->boundParams;

	if (parameters == NULL || parameters->numParams == 0 || plan_cache_mode != PLAN_CACHE_MODE_AUTO)
		return;
	plans[nplans % REMEMBERED] = describe(covered);
	plans[nplans++ % REMEMBERED].selectivity = selectivity;
}

/* Returns false unless this is a generic plan, and custom plans came before it. */
bool
recall_custom_plans(const Covered *covered, Selectivity *mean)
{
	CustomPlan generic;
	int found = 0;

	if (covered->root->glob->boundParams != NULL || plan_cache_mode != PLAN_CACHE_MODE_AUTO)
		return false;
	generic = describe(covered);
	*mean = 0;
	for (uint64 age = 1; age <= Min(nplans, REMEMBERED) && found < RECALLED; age++)
	{
		const CustomPlan *plan = &plans[(nplans - age) % REMEMBERED];

		if (plan->shape == generic.shape && (generic.values & ~plan->values) == 0)
		{
			*mean += plan->selectivity;
			found++;
		}
	}
	*mean /= Max(found, 1);
	return found > 0;
}
