/*
 * census.h
 *		A census: how many distinct values each column has, and each two or three together.
 *
 * It is taken over every row, since no sample of rows can tell that.  Each column's count then
 * follows writes.  For a set of columns, a census keeps where its count lay between the least and
 * the most that its parts allow, which is its "spread".  A city and its country have as many
 * combinations as there are cities, which is a spread of 0.  A shop and a weekday have all seven
 * for each shop, which is a spread of 1.  Both stay true as cities and shops are added.
 */
#ifndef DCTSEL_CENSUS_H
#define DCTSEL_CENSUS_H

#include "spectrum/census/value_sample.h"
#include "spectrum/space/points.h"

/* The numbers are stored. */
typedef enum CensusState
{
	CENSUS_NONE = 0,
	CENSUS_AWAITED = 1, /* the table is too large for whoever built the spectrum to wait for one */
	CENSUS_TAKEN = 2
} CensusState;

/* A spread of 1. */
#define FULL_SPREAD UINT8_MAX

/* All but the state is set only if it is taken. */
typedef struct Census
{
	CensusState state;
	int ncolumns;
	int capacity; /* the values that all samples together may keep */
	int64_t rows;
	int64_t written; /* rows inserted or deleted since it was taken */
	int64_t missed;	 /* of those, the ones that were seen only as a thinned sample */
	ValueSample *columns;
	bool has_triples;
	uint8_t *spreads; /* see spread_position() */
} Census;

/* Of a set of two or three columns, given as a mask.  The pairs come first. */
static inline int
spread_position(int ncolumns, uint32_t columns)
{
	int a = __builtin_ctz(columns);
	int b = __builtin_ctz(columns & (columns - 1));
	int c = 31 - __builtin_clz(columns);
	int pair = b * (b - 1) / 2 + a;

	return b == c ? pair : ncolumns * (ncolumns - 1) / 2 + c * (c - 1) * (c - 2) / 6 + pair;
}

static inline int
count_spreads(int ncolumns, bool has_triples)
{
	int pairs = ncolumns * (ncolumns - 1) / 2;

	return pairs + (has_triples ? pairs * (ncolumns - 2) / 3 : 0);
}

extern void census_close_samples(Census *census, OpenSample *samples);
extern void census_set_count(Census *census, uint32_t columns, double count);
extern double census_count(const Census *census, uint32_t columns);
extern void census_absorb(Census *census, const Points *points);
extern double census_values_with(const Census *census, int column, const Points *points);
extern void census_clear(Census *census);
extern double census_drift(const Census *census);
extern void census_write(BitWriter *writer, const Census *census);
extern size_t census_stored_size(const Census *census);
extern void census_read(BitReader *reader, Census *census, int ncolumns);

#endif
