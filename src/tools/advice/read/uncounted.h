/*
 * uncounted.h
 *		The parts of a query whose rows cannot be counted, named for the user.
 */
#ifndef DCTSEL_ADVICE_UNCOUNTED_H
#define DCTSEL_ADVICE_UNCOUNTED_H

#include "server/compat.h"

#include "nodes/parsenodes.h"

/* Why the rows of a part of the query cannot be counted on samples of its tables. */
typedef enum Obstacle
{
	OBSTACLE_SUBQUERY,
	OBSTACLE_SEMI_JOIN,
	OBSTACLE_OUTER_JOIN,
	OBSTACLE_COMPUTED_ROWS,
	OBSTACLE_MANY_TABLES,
	OBSTACLE_EXPRESSION,
	OBSTACLE_JOINED_GROUPS,
	OBSTACLE_CIRCLE,
	OBSTACLE_FEW_MATCHES,
	OBSTACLE_FAILURE,
	OBSTACLE_NO_RIGHT
} Obstacle;

typedef struct Uncounted
{
	const char *what; /* such as "the condition on t.a" */
	Obstacle obstacle;
} Uncounted;

extern void note_uncounted(List **uncounted, const char *what, Obstacle obstacle);
extern void note_condition(List **uncounted, const Query *query, Node *clause, Obstacle obstacle);
extern Obstacle obstacle_in(Node *clause, int tables);

#endif
