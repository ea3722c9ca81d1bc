/*
 * tree.h
 *		The selectivity of a tree of equijoins.
 *
 * The selectivity is the join's rows divided by the product of its tables' rows, all after their
 * filters.  docs/joins.md has the formulas.
 */
#ifndef DCTSEL_SPECTRUM_JOINS_TREE_H
#define DCTSEL_SPECTRUM_JOINS_TREE_H

#include "spectrum/joins/ends.h"

/* Some keys, each with those of its tables that it joins here.  They must form no cycle. */
typedef struct JoinTree
{
	bool is_large; /* it is part of a join that has too many tables for messages to go far */
	int nlinks;
	JoinKey *keys[MAX_JOIN_TABLES];
	TableSet tables[MAX_JOIN_TABLES];
} JoinTree;

extern double least_selectivity(const JoinKey *key, TableSet tables);
extern double tree_selectivity(const JoinTree *tree);
extern double tree_closing_selectivity(const JoinTree *tree, const JoinKey *key, TableSet tables);
extern double tree_matched_share(const JoinTree *tree, KeyEnd *outer, KeyEnd *inner,
								 double inner_rows);

#endif
