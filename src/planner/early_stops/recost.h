/*
 * recost.h
 *		Giving the scans that can stop early the cost of the rows that they must pass.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_RECOST_H
#define DCTSEL_PLANNER_EARLY_STOPS_RECOST_H

#include "planner/tables/covered.h"

/* The scan that PostgreSQL would stop early, with its own estimates. */
typedef struct StockChoice
{
	bool known;
	bool bets;
	const IndexOptInfo *index; /* NULL for a sequential scan */
} StockChoice;

extern StockChoice note_stock_choice(const Covered *covered);
extern void recost_walks(Covered *covered, StockChoice stock);

#endif
