/*
 * count.h
 *		The true rows of some filters, as far as a sample tells.
 */
#ifndef DCTSEL_COUNT_H
#define DCTSEL_COUNT_H

#include "tools/advice/rows.h"

/* All three are equal if the samples are the whole tables. */
typedef struct Count
{
	double likely;
	double least;
	double most;
} Count;

extern Count count_filtered(const Rows *rows, List *filters, int drawn_from);
extern Count count_with_noise(double rows, double events);
extern double count_distance(Count count, double estimate);
extern double count_q_error(Count count, double estimate);

#endif
