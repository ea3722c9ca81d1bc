/*
 * keys.h
 *		Join keys, and the trees that they form for a set of tables.
 *
 * Equalities between the same tables are one key.  If all tables have a tenant, orders and lines
 * are joined on the key (tenant, order), and lines and products on the key (tenant, product).
 */
#ifndef DCTSEL_PLANNER_JOINS_KEYS_H
#define DCTSEL_PLANNER_JOINS_KEYS_H

#include "planner/joins/equalities.h"

typedef struct SharedKey
{
	TableSet sides;
	List *equalities;
	JoinKey key; /* it has no ends until it is first needed */
} SharedKey;

extern void find_keys(JoinLevel *level);
extern JoinKey *key_of_equalities(JoinLevel *level, List *equalities);
extern double span_tree(JoinLevel *level, TableSet sides, JoinTree *tree);

#endif
