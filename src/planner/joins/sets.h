/*
 * sets.h
 *		What is known of each set of tables, in whatever order they are joined.
 */
#ifndef DCTSEL_PLANNER_JOINS_SETS_H
#define DCTSEL_PLANNER_JOINS_SETS_H

#include "planner/joins/level.h"

typedef struct JoinSet
{
	Selectivity
		selectivity;	 /* of the covered equalities of its inner joins; negative until needed */
	bool is_sized;		 /* the rest is set */
	bool is_corrected;	 /* dctsel has estimated it, or a part of it */
	double rows;		 /* not rounded */
	double planned_rows; /* what the planner is given: those, rounded, unless they are held back */
	double stock_rows;	 /* only in a traced plan */
	const RelOptInfo
		*rel; /* that has been given the rows, unless it was made by a genetic search */
	int parameterizations; /* of that, which have been given theirs */
} JoinSet;

extern JoinSet *join_set(JoinLevel *level, Relids relids);
extern Selectivity selectivity_between(JoinLevel *level, Relids outer, Relids inner);

#endif
