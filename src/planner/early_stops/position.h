/*
 * position.h
 *		How far along a walk the first matches lie.
 */
#ifndef DCTSEL_PLANNER_EARLY_STOPS_POSITION_H
#define DCTSEL_PLANNER_EARLY_STOPS_POSITION_H

#include "planner/early_stops/walk.h"

/* A place on a walk.  It is between two steps, each of which ends at a knot. */
typedef struct Position
{
	int before;
	int after;
	double along;	/* from 0 at the one to 1 at the other */
	double surplus; /* the share of the matches up to here that were not asked for */
	double
		even; /* the share of the walk that would hold the wanted ones, were they spread evenly */
} Position;

extern Position find_position(const Covered *covered, const Walk *walk, const Region *filter,
							  double wanted, double caution);
extern double share_passed(const Covered *covered, const Walk *walk, const Region *scanned,
						   Position position);

#endif
