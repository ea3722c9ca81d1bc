/*
 * seed.c
 *		Setting the selectivities that the planner caches, so that their product is a given one.
 *
 * The planner multiplies factors.  A clause is one, but all bounds of the same thing together are
 * one too: the tightest lower plus the tightest upper, less 1, plus the share of NULLs.  The
 * product is shared out in proportion to the logarithms of PostgreSQL's own figures, so that each
 * factor stays plausible to code that looks at only some of them.
 */
#include "planner/tables/seed.h"

#include "utils/selfuncs.h"

#include "planner/tables/clauses.h"
#include "planner/tables/combine.h"

/* Of a row.  The planner takes zero for an error of rounding. */
#define LEAST_ROWS 0.01

typedef struct Factor
{
	Clause *first;
	Selectivity lower; /* PostgreSQL's figure for a bound or any other clause, or 2 with none */
	Selectivity upper;
	double weight;
	Selectivity seeded;
} Factor;

static bool
is_pair(const Factor *factor)
{
	return factor->lower <= 1 && factor->upper <= 1;
}

static int
add_to_factor(Covered *covered, Factor *factors, int *nfactors, Clause *clause)
{
	Selectivity stock = clause_stock(covered, clause);
	int f = clause->bounded ? 0 : *nfactors;

	while (f < *nfactors && !equal(factors[f].first->bounded, clause->bounded))
		f++;
	if (f == *nfactors)
		factors[(*nfactors)++] = (Factor){clause, 2, 2, 0, 0};
	if (clause->is_lower)
		factors[f].lower = Min(factors[f].lower, stock);
	else
		factors[f].upper = Min(factors[f].upper, stock);
	return f;
}

static Selectivity
bound_for(Covered *covered, const Factor *pair, Selectivity factor)
{
	Clause *clause = pair->first;
	Selectivity bound;

	if (clause->null_share < 0)
		clause->null_share =
			nulltestsel(covered->root, IS_NULL, clause->bounded, 0, JOIN_INNER, NULL);
	bound = (1 + factor - clause->null_share) / 2;

	/* To the planner this exact figure means that nothing is known. */
	return bound == DEFAULT_INEQ_SEL ? nextafter(bound, 1) : bound;
}

/* There are at most MAX_CLAUSES seeds. */
void
seed_product(Covered *covered, const Seed *seeds, int n, Selectivity product)
{
	Factor factors[MAX_CLAUSES];
	int factor_of[MAX_CLAUSES];

	int nfactors = 0;
	double total = 0;

	product = CLAMP(product, LEAST_ROWS / Max(covered->rel->tuples, 1), 1);

	/* A lone derived index condition needs no estimate of PostgreSQL's, which may be slow. */
	if (n == 1 && !(covered->own & seeds->clause->bit))
	{
		seeds->rinfo->norm_selec = product;
		return;
	}
	for (int i = 0; i < n; i++)
		factor_of[i] = add_to_factor(covered, factors, &nfactors, seeds[i].clause);
	for (Factor *factor = factors; factor < factors + nfactors; factor++)
	{
		Selectivity stock =
			is_pair(factor) ? factor->lower + factor->upper - 1 : Min(factor->lower, factor->upper);

		factor->weight = nfactors > 1 ? -log(CLAMP(stock, 1e-6, 0.999)) : 1;
		total += factor->weight;
	}
	for (int f = 0; f < nfactors; f++)
	{
		factors[f].seeded = pow(product, factors[f].weight / total);
		if (is_pair(&factors[f]))
			factors[f].seeded = bound_for(covered, &factors[f], factors[f].seeded);
	}
	for (int i = 0; i < n; i++)
		seeds[i].rinfo->norm_selec = factors[factor_of[i]].seeded;
}

/*
 * Seeds claimed clauses, whose stages must ascend, by the chain rule.  "given" are more clauses,
 * which have no place of their own and count with the first stage.
 */
void
seed_stages(Covered *covered, Seed *seeds, int n, ClauseSet given)
{
	ClauseSet up_to[MAX_CLAUSES];
	Selectivity through = 0;

	for (int i = 0; i < n; i++)
		up_to[i] = (i > 0 ? up_to[i - 1] : given) | seeds[i].clause->bit;
	if (n > 0)
		through = joint_selectivity(covered, up_to[n - 1]);

	/* Backwards, so that the whole product is exact even if a part was estimated below it. */
	for (int end = n, first; end > 0; end = first)
	{
		Selectivity before;

		for (first = end - 1; first > 0 && seeds[first - 1].stage == seeds[first].stage;)
			first--;
		before = first > 0 ? Max(joint_selectivity(covered, up_to[first - 1]), through) : 1;
		seed_product(covered, seeds + first, end - first, before > 0 ? through / before : 1);
		through = before;
	}
}
