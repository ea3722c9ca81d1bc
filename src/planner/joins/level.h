/*
 * level.h
 *		What one query or subquery knows of its joins.
 *
 * It exists only if at least two of its tables have statistics, or if the plan is being traced.
 */
#ifndef DCTSEL_PLANNER_JOINS_LEVEL_H
#define DCTSEL_PLANNER_JOINS_LEVEL_H

#include "planner/tables/covered.h"

#include "server/records.h"
#include "spectrum/joins/tree.h"

typedef struct JoinLevel
{
	RecordHead head;
	PlannerInfo *root;
	MemoryContext context;		 /* outlasts the attempts of a genetic search */
	const char *all_left;		 /* why no join of the level is estimated, or NULL */
	List **scanned;				 /* by range table entry: its Covered, or those of its partitions */
	const char **problems;		 /* by range table entry: why a join of it was left, or NULL */
	List *sides;				 /* JoinSide, in the order of their bits */
	List *equalities;			 /* Equality: those of inner joins */
	List *keys;					 /* SharedKey: of inner joins; those with more columns are first */
	List *clause_keys;			 /* SharedKey: those that were made from the clauses of one join */
	List *missing_partners;		 /* see fixed_keys.c */
	List *range_joins;			 /* those that were estimated so far */
	bool has_larger_lookups;	 /* some find more rows than PostgreSQL expects; see lookups.c */
	List *lookups;				 /* Path: the parameterized scans that joins are made of */
	struct join_sets_hash *sets; /* see sets.h */
} JoinLevel;

extern JoinLevel *join_level_begin(PlannerInfo *root, List *tables);
extern JoinLevel *join_level_find(const PlannerInfo *root);
extern Index named_table(const PlannerInfo *root, Index table);

#endif
