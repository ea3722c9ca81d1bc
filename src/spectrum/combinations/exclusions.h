/*
 * exclusions.h
 *		Exclusions: two values, of columns with few values each, that no row has together.
 *
 * Nobody is both "married" and "never married".  A small block may hold people of both kinds, and
 * takes its columns to be independent, so it gives a fraction of a row to the impossible pair. Over
 * a thousand blocks that adds up.  The pairs that get most rows in this way are stored.
 */
#ifndef DCTSEL_EXCLUSIONS_H
#define DCTSEL_EXCLUSIONS_H

#include "spectrum/blocks/lanes.h"

#define MAX_EXCLUSIONS 32

typedef struct Exclusion
{
	uint8_t columns[2];
	uint8_t cells[2];
} Exclusion;

typedef struct Exclusions
{
	int n;
	Exclusion items[MAX_EXCLUSIONS];
} Exclusions;

extern void exclusions_fit(Exclusions *exclusions, const Lanes *lanes, int ncolumns,
						   const int16_t *cells, int nrows);
extern bool exclusions_rule_out(const Exclusions *exclusions, uint32_t axes, const Spans *spans);
extern void exclusions_admit_row(Exclusions *exclusions, const int16_t *cells);
extern void exclusions_keep_common(Exclusions *exclusions, const Exclusions *other);
extern void exclusions_write(BitWriter *writer, const Exclusions *exclusions);
extern void exclusions_read(BitReader *reader, Exclusions *exclusions, int ncolumns);

#endif
