/*
 * explain.h
 *		Telling how a query's tables were estimated.
 */
#ifndef DCTSEL_EXPLAIN_H
#define DCTSEL_EXPLAIN_H

#include "planner/tables/trace.h"

/* A Traced in words. */
typedef struct Account
{
	List *statistics;
	List *claimed;
	List *unclaimed;
} Account;

extern Account account_of(const Traced *traced);

#endif
