/*
 * list_fit.h
 *		Making the list of a column set's commonest combinations from a sample.
 */
#ifndef DCTSEL_LIST_FIT_H
#define DCTSEL_LIST_FIT_H

#include "spectrum/combinations/candidates.h"

/* The combinations that a sample has in one column set. */
typedef struct Census
{
	const Sample *sample;
	int n;
	bool truncated; /* there were more than any list could hold */
	Key *ranked;	/* the commonest first: each has its count above its 32-bit hash, negated */
	int frequencies[SURE_COUNT + 1];  /* how many combinations have each count */
	double rows_of_count[SURE_COUNT]; /* in the table; entry 0 is for those that were missed */
	double missed_share;			  /* of the table's rows, in combinations that were missed */
} Census;

extern Census census_take(const Sample *sample, const Axis *axes, const Candidate *candidate,
						  size_t bytes);
extern int census_entries_wanted(const Census *census);
extern bool list_fit(Candidate *candidate, const Census *census, size_t bytes,
					 size_t bytes_to_close);

#endif
