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
	double along; /* from 0 at the one to 1 at the other */
	double even;  /* the share of the walk that is before it, were the matches spread evenly */
} Position;

/* How far a walk goes. */
typedef struct Reach
{
	Position likely;
	double steps;	   /* from the walk's start to there */
	Position doubtful; /* if the first matches that the spectrum shows are not there */
} Reach;

extern Reach find_reach(const Covered *covered, const Walk *walk, const Region *filter,
						double wanted);
extern double share_passed(const Covered *covered, const Walk *walk, const Region *scanned,
						   Reach reach, double caution);

#endif
