/*
 * lookup_values.h
 *		Going through the combinations of values that a look-up names.
 *
 * "project IN (7, 8) AND org = 2" names two: (7, 2) and (8, 2).
 */
#ifndef DCTSEL_LOOKUP_VALUES_H
#define DCTSEL_LOOKUP_VALUES_H

#include "spectrum/spectrum.h"

/* Of more combinations than this, so many are picked at random. */
#define MAX_COMBINATIONS 512

/* The combinations that a box names in the columns of one set. */
typedef struct Lookup
{
	const Spectrum *spectrum;
	const ColumnSet *set;
	const Box *box;
	int nvalues[MAX_COLUMNS];
	int longest;  /* of those */
	double count; /* their product */
	int tried;
	uint64_t random;
	const float *shares; /* of each position that the box takes, or NULL for all */
} Lookup;

extern int count_named_values(KeyKind kind, KeySet set);
extern Lookup lookup_start(const Spectrum *spectrum, const ColumnSet *set, const Box *box);
extern bool lookup_next(Lookup *lookup, Key *keys);

#endif
