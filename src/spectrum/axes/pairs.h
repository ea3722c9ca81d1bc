/*
 * pairs.h
 *		Start and end pairs: two columns whose difference gets an axis of its own.
 *
 * Such rows lie along a diagonal that no box can follow, while start and length are nearly
 * independent.
 */
#ifndef DCTSEL_PAIRS_H
#define DCTSEL_PAIRS_H

#include "spectrum/axes/sample.h"
#include "spectrum/space/region.h"

typedef struct Pair
{
	Link link;
	bool thin;	   /* lengths are small beside the spread of the starts */
	int64_t depth; /* the most rows that any one instant lies within */
} Pair;

extern int pairs_find(const Sample *sample, const Link *declared, int ndeclared, Pair *pairs);
extern void pairs_add_lengths(Sample *sample, Pair *pairs, int npairs);

#endif
