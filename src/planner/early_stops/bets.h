/*
 * bets.h
 *		Bets: what a scan that hopes to stop early will really have to read.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_BETS_H
#define DCTSEL_PLANNER_EARLY_STOPS_BETS_H

#include "planner/early_stops/walk.h"

/* The shares are of what the scan would read if it ran to its end. */
typedef struct Bet
{
	bool placed;		/* rows that do not match lie along it, and the shares tell where */
	bool by_proxy;		/* see walk.c */
	double index_share; /* of the index's entries */
	double heap_share;	/* of the rows */
	double page_visits; /* if it jumps about in the heap, and otherwise 0 */
} Bet;

/* "caution" is the share that counts of what is only feared: smeared matches, and page visits. */
extern Bet weigh_bet(Covered *covered, const Path *path, double wanted, double caution);
extern Bet bet_on_region(Covered *covered, const Path *path, const Walk *walk,
						 const Region *matches, double wanted, double caution);
extern Cost cost_of_weighing(const Covered *covered);
extern double rows_in_scan(const Covered *covered, const Path *path);

#endif
