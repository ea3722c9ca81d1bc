/*
 * seed.h
 *		Setting the selectivities that the planner caches, so that their product is a given one.
 */
#ifndef DCTSEL_PLANNER_TABLES_SEED_H
#define DCTSEL_PLANNER_TABLES_SEED_H

#include "planner/tables/covered.h"

/* A place where a clause's selectivity is cached. */
typedef struct Seed
{
	Clause *clause;
	RestrictInfo *rinfo;
	int stage; /* the product up to each stage is that of those stages' clauses */
} Seed;

extern void seed_product(Covered *covered, const Seed *seeds, int n, Selectivity product);
extern void seed_stages(Covered *covered, Seed *seeds, int n, ClauseSet given);

#endif
