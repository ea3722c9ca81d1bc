/*
 * statistics.h
 *		Choosing a table's statistics, given what its workload needs and what it costs.
 */
#ifndef DCTSEL_ADVICE_STATISTICS_H
#define DCTSEL_ADVICE_STATISTICS_H

#include "tools/advice/choose/workload.h"

/* What dctsel.tune() wants its statistics on one table to be.  Each is a set of names. */
typedef struct Choice
{
	const TableLoad *load;
	List *statistics;
	bool incremental;
	const char *why_none; /* if there are no statistics */
	List *added;		  /* those that the table lacks today, or has with the other option */
	List *dropped;		  /* those of an earlier call that are not wanted any more */
} Choice;

extern Choice choose_statistics(const TableLoad *load, bool may_drop);

#endif
