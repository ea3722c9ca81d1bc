/*
 * bets.h
 *		Bets: what a scan that hopes to stop early will really have to read.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_BETS_H
#define DCTSEL_PLANNER_EARLY_STOPS_BETS_H

#include "planner/tables/covered.h"

/* The shares are of what the scan would read if it ran to its end. */
typedef struct Bet
{
	bool has_filter; /* if not, every row that it reads is a match, and nothing is at stake */
	bool placed;	 /* a statistic knows where the matches lie, so the shares are set */
	bool whole;		 /* and it knows all the claimed clauses */
	bool sure;		 /* and there are no others, and no proxy */
	bool has_strays; /* a proxy is out of line for some rows, which may be the first matches */
	bool varies;	 /* it is an average over the values of a parameter, and some lie much later */
	double index_share; /* of the index's entries */
	double heap_share;	/* of the rows */
} Bet;

extern Bet weigh_bet(Covered *covered, const Path *path, double wanted, double caution);
extern double rows_in_scan(const Covered *covered, const Path *path);

#endif
