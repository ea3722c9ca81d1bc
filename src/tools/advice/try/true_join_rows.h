/*
 * true_join_rows.h
 *		The true rows of a join, as far as samples of its tables tell.
 */
#ifndef DCTSEL_ADVICE_TRUE_JOIN_ROWS_H
#define DCTSEL_ADVICE_TRUE_JOIN_ROWS_H

#include "tools/advice/try/true_rows.h"
#include "tools/advice/read/uses.h"

/* Tables, and the joins that connect them without a circle. */
typedef struct JoinTree
{
	List *rows;	 /* each table's sample */
	List *uses;	 /* each table's TableUse */
	List *joins; /* JoinUses, which have positions in those lists */
} JoinTree;

extern Count count_joined(const JoinTree *tree);

#endif
