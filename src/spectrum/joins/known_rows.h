/*
 * known_rows.h
 *		The rows that a key's commonest values refer to, where those have been read from the table.
 *
 * A few users have most posts.  The users' spectrum knows that 1% of them have a high reputation,
 * but not that they are those few.  Their rows tell, for any filter.
 */
#ifndef DCTSEL_SPECTRUM_JOINS_KNOWN_ROWS_H
#define DCTSEL_SPECTRUM_JOINS_KNOWN_ROWS_H

#include "spectrum/joins/segments.h"
#include "spectrum/space/points.h"
#include "spectrum/space/region.h"

typedef struct KnownRows
{
	int n;
	int key_column;			/* the rows are in its order */
	int *segments;			/* of each row's key */
	Key *keys[MAX_COLUMNS]; /* of each row; NULL for a column that was not read */
} KnownRows;

extern void known_rows_undo(KnownRows *known, const Points *writes);
extern const KnownRows *known_rows_after(const KnownRows *known, const Points *writes);
extern double *known_rows_corrections(const KnownRows *known, const Region *filter, double passing,
									  const double *per_key, const double *distinct, int nsegments);

#endif
