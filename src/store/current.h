/*
 * current.h
 *		A statistic as this transaction should see it: the spectrum, the committed changes that wait
 *		to be folded, and its own.
 */
#ifndef DCTSEL_CURRENT_H
#define DCTSEL_CURRENT_H

#include "spectrum/estimate.h"
#include "store/cache.h"

typedef struct Current
{
	const Definition *definition;
	const Loaded *loaded;
	const Spectrum *spectrum;
	Points own; /* those of the transaction's changes that "loaded" lacks */
	double rows;
	bool follows_writes; /* it has missed none, so "rows" is the table's size */
} Current;

extern bool current_open(CachedTable *table, Statistic *statistic, Current *current);
extern Current current_of_spectrum(const Definition *definition, const Spectrum *spectrum);
extern double current_estimate(const Current *current, const Links *links, const Region *region);
extern bool current_has_points(const Current *current, int column, KeySet set);
extern List *current_pending_points(const Current *current);

#endif
