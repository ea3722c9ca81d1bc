/*
 * true_rows.h
 *		The true rows of some filters, and their groups, as far as a sample tells.
 */
#ifndef DCTSEL_ADVICE_TRUE_ROWS_H
#define DCTSEL_ADVICE_TRUE_ROWS_H

#include "tools/advice/try/sample.h"

/* All three are equal if the samples are the whole tables. */
typedef struct Count
{
	double likely;
	double least;
	double most;
} Count;

static inline Count
exact_count(double rows)
{
	return (Count){rows, rows, rows};
}

extern Count count_filtered(const Rows *rows, List *filters);
extern Count count_groups(const Rows *rows, List *filters, const List *keys);
extern Count count_with_noise(double rows, double events);
extern bool count_is_vague(Count count);
extern double count_distance(Count count, double estimate);
extern double count_q_error(Count count, double estimate);

#endif
