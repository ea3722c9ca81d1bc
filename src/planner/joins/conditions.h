/*
 * conditions.h
 *		Estimating the conditions of one join, between an outer and an inner set of tables.
 */
#ifndef DCTSEL_PLANNER_JOINS_CONDITIONS_H
#define DCTSEL_PLANNER_JOINS_CONDITIONS_H

#include "planner/joins/ranges.h"

typedef struct Conditions
{
	List *claimed;			 /* the clauses that dctsel estimates */
	List *left;				 /* those that are left to PostgreSQL */
	Selectivity selectivity; /* of the claimed */
	Selectivity matched;	 /* the share of outer rows that they match; see estimate_matches() */
} Conditions;

extern Conditions estimate_inner_join(JoinLevel *level, Relids outer, Relids inner, List *clauses);
extern Conditions estimate_matches(JoinLevel *level, Relids outer, Relids inner, double inner_rows,
								   List *clauses);
extern Conditions estimate_lookups(JoinLevel *level, Relids outer, Relids inner, List *clauses);
extern bool are_joined_on_key(const JoinLevel *level, Relids outer, Relids inner);

#endif
