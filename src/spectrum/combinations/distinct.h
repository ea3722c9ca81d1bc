/*
 * distinct.h
 *		The number of distinct combinations in each two columns, for joins on composite keys.
 */
#ifndef DCTSEL_DISTINCT_H
#define DCTSEL_DISTINCT_H

#include "spectrum/axes/sample.h"

#define MAX_COLUMN_PAIRS (MAX_COLUMNS * (MAX_COLUMNS - 1) / 2)

/* For each two columns, the logarithm of a combination's mean rows, as a code; 0 if unknown. */
typedef struct DistinctCounts
{
	uint8_t codes[MAX_COLUMN_PAIRS];
} DistinctCounts;

extern uint32_t repeating_columns(const Sample *sample, const Axis *axes);
extern void distinct_fit(DistinctCounts *counts, const Sample *sample, const Axis *axes);
extern double distinct_mean_rows(const DistinctCounts *counts, uint32_t columns);
extern void distinct_write(BitWriter *writer, const DistinctCounts *counts, int ncolumns);
extern void distinct_read(BitReader *reader, DistinctCounts *counts, int ncolumns);

#endif
