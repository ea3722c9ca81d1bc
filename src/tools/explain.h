/*
 * explain.h
 *		Telling how a query's tables were estimated.
 */
#ifndef DCTSEL_EXPLAIN_H
#define DCTSEL_EXPLAIN_H

#include "planner/trace.h"

/* A Traced in words. */
typedef struct Account
{
	List *statistics;
	List *claimed;
	List *unclaimed;
} Account;

/* explain.c */
extern Account account_of(const Traced *traced);

/* explain_option.c */
extern void explain_init(void);

#endif
