/*
 * lists.h
 *		Lists of constants in FROM, and the rows of a table that they are joined to.
 */
#ifndef DCTSEL_PLANNER_GROUPS_LISTS_H
#define DCTSEL_PLANNER_GROUPS_LISTS_H

#include "planner/tables/covered.h"

/* A column of VALUES or of unnest(), and the table's column that it alone is joined to. */
typedef struct JoinedList
{
	Var *column;
	const OpExpr *condition;
	List *values;	   /* Const, all different and not NULL */
	double null_share; /* of the list's rows */
} JoinedList;

extern bool is_list(const RangeTblEntry *entry);
extern JoinedList *find_joined_list(PlannerInfo *root, Index table, AttrNumber attnum);
extern double list_share(PlannerInfo *root, const JoinedList *list, bool is_filtered);

#endif
