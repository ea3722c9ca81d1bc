/*
 * choices.h
 *		The columns and expressions that a statistic might need, to estimate some clauses.
 */
#ifndef DCTSEL_CHOICES_H
#define DCTSEL_CHOICES_H

#include "server/compat.h"

#include "nodes/pg_list.h"

/*
 * For "date_trunc('day', at) = ..." it is enough to cover "at", but "lower(name) = ..." needs the
 * expression.  Only a trial tells which, so both ways are listed.
 */
typedef struct Choices
{
	List *operands;	   /* plain columns that are tested as they are */
	List *expressions; /* that are tested */
	List *arguments;   /* the columns that tested expressions are made of */
} Choices;

extern void choices_add(Choices *choices, Node *clause, bool is_invented);
extern List *join_keys(List *clauses, int varno);

#endif
