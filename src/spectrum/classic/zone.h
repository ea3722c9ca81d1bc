/*
 * zone.h
 *		The sampling zones of Lee, Kim and Chung: which frequencies a classic spectrum computes.
 *
 * A zone holds the index vectors u whose measure is at most a bound.
 */
#ifndef DCTSEL_ZONE_H
#define DCTSEL_ZONE_H

#include "spectrum/space/base.h"

typedef enum Zone
{
	ZONE_RECIPROCAL, /* the product of u + 1 */
	ZONE_TRIANGULAR, /* the sum of u */
	ZONE_SPHERICAL,	 /* the sum of the squares of u */
	ZONE_RECTANGULAR /* the greatest u */
} Zone;

typedef struct Grid
{
	int naxes;
	int partitions[MAX_COLUMNS];
} Grid;

extern int zone_list(Zone zone, const Grid *grid, int64_t bound, int most, uint16_t *indices);
extern int64_t zone_bound(Zone zone, const Grid *grid, int size);

#endif
