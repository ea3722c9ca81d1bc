/*
 * join_count.h
 *		The true rows of a join, as far as samples of its tables tell.
 */
#ifndef DCTSEL_JOIN_COUNT_H
#define DCTSEL_JOIN_COUNT_H

#include "tools/advice/count.h"
#include "tools/advice/uses.h"

/* Tables, and the joins that connect them without a circle. */
typedef struct JoinTree
{
	List *rows;	 /* each table's sample */
	List *uses;	 /* each table's TableUse */
	List *joins; /* JoinUses, which have positions in those lists */
} JoinTree;

extern Count count_joined(const JoinTree *tree, const List *filters);

#endif
