/*
 * level.h
 *		What one query or subquery knows of its groups.
 */
#ifndef DCTSEL_PLANNER_GROUPS_LEVEL_H
#define DCTSEL_PLANNER_GROUPS_LEVEL_H

#include "planner/tables/covered.h"

#include "server/records.h"

/* It is made when it is first needed, and lasts as long as the planner's memory. */
typedef struct GroupLevel
{
	RecordHead head;
	PlannerInfo *root;
	MemoryContext context; /* outlasts the attempts of a genetic search */
	bool may_bet;		   /* on an early stop, at this level or further out */
	bool has_list;		   /* see lists.c */
	bool is_joining;	   /* the tables' own paths are made */
	double input_rows;	   /* of all its tables, filtered and joined; 0 until then */
	List *target_list;	   /* the query's own, while it has stand-ins; see grouping.c */
	List *counted_keys; /* the expressions whose groups are the query's rows, if dctsel counted them
						 */
	List *columns;		/* see column_counts.c */
	List *forced_keys;	/* likewise */
	double forced_groups;
	List *run_conditions; /* see ranks.c */
} GroupLevel;

extern GroupLevel *group_level(PlannerInfo *root);
extern GroupLevel *group_level_find(const PlannerInfo *root);
extern bool has_covered_table(const PlannerInfo *root);
extern bool may_count_groups(PlannerInfo *root);
extern bool has_groups(const PlannerInfo *root);
extern PlannerInfo *subquery_of(PlannerInfo *root, Index table);

#endif
