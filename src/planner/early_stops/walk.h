/*
 * walk.h
 *		Walks: the order in which a scan meets a table's rows, as an axis of a statistic.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_WALK_H
#define DCTSEL_PLANNER_EARLY_STOPS_WALK_H

#include "planner/tables/covered.h"

typedef struct Walk
{
	int estimator;
	int column;
	bool descending;
	bool nulls_first;
	bool by_proxy;	   /* the column is not the scan's own, but rises with it */
	struct Walk *ties; /* the order among the rows of one common value, or NULL */
	Node *key;		   /* the index column that gives the order; NULL for the order of the heap */
	int key_number;	   /* that column's place in the index */
	KeySet window;	   /* the part of a proxy that bounds on the key leave */
	ClauseSet window_clauses; /* those bounds */
	ClauseSet known;		  /* the restrictions whose rows the statistic can place */
} Walk;

extern bool meets_only_matches(const Covered *covered, IndexOptInfo *index);
extern bool find_walk(Covered *covered, IndexOptInfo *index, bool backward, Walk *walk);
extern bool find_walk_of_path(Covered *covered, const Path *path, Walk *walk);

#endif
