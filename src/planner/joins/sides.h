/*
 * sides.h
 *		A side of a join: one table of the query, seen through one of its statistics.
 *
 * A table whose join columns are in different statistics has a side for each.  They are taken to
 * be independent.
 */
#ifndef DCTSEL_PLANNER_JOINS_SIDES_H
#define DCTSEL_PLANNER_JOINS_SIDES_H

#include "planner/joins/level.h"

#include "clauses/period.h"

/* A table or partition that is scanned, and which of its statistics the side uses. */
typedef struct SidePart
{
	Covered *covered;
	int estimator;
} SidePart;

typedef struct JoinSide
{
	RelOptInfo *rel; /* the table that the query names */
	TableSet bit;
	const Definition *definition; /* of the first part; the others have the same columns */
	SidePart *parts;			  /* as many as in "table" */
	JoinTable table;
	bool weighed;
	const char *problem; /* why it cannot be used, or NULL */
} JoinSide;

typedef struct JoinColumn
{
	JoinSide *side; /* NULL if no statistic has the column */
	int column;
} JoinColumn;

extern Node *expression_on_partition(PlannerInfo *root, Node *expression, Index table);
extern JoinColumn find_join_column(JoinLevel *level, Node *expression, Period *period);
extern bool side_is_usable(JoinLevel *level, JoinSide *side, const RestrictInfo *clause);
extern bool columns_are_comparable(JoinColumn a, JoinColumn b);
extern TableSet sides_within(const JoinLevel *level, Relids relids);

#endif
