/*
 * zone.c
 *		Listing the members of a zone, in time that depends on the zone and not on the grid.
 */
#include "spectrum/classic/zone.h"

static int64_t
measure(Zone zone, const uint16_t *index, int naxes)
{
	int64_t total = zone == ZONE_RECIPROCAL;

	for (int a = 0; a < naxes; a++)
	{
		int64_t u = index[a];

		if (zone == ZONE_RECIPROCAL)
			total *= u + 1;
		else if (zone == ZONE_RECTANGULAR)
			total = MAX_OF(total, u);
		else
			total += zone == ZONE_SPHERICAL ? u * u : u;
	}
	return total;
}

/*
 * Counts a zone's members, stopping at "most", and writes them to "indices" unless that is NULL.
 * The first is all zeros.  Every measure grows with each index, so an odometer finds them all.
 */
int
zone_list(Zone zone, const Grid *grid, int64_t bound, int most, uint16_t *indices)
{
	uint16_t index[MAX_COLUMNS] = {0};
	int n = 0;

	for (int a = 0; a >= 0 && n < most;)
	{
		if (indices)
			memcpy(indices + (size_t) n * grid->naxes, index, grid->naxes * sizeof(uint16_t));
		n++;
		for (a = grid->naxes - 1; a >= 0; index[a--] = 0)
			if (++index[a] < grid->partitions[a] && measure(zone, index, grid->naxes) <= bound)
				break;
	}
	return n;
}

/* The greatest bound whose zone has at most "size" members. */
int64_t
zone_bound(Zone zone, const Grid *grid, int size)
{
	int64_t fits = zone == ZONE_RECIPROCAL;
	int64_t too_large = INT64_C(1) << 40;

	while (fits + 1 < too_large)
	{
		int64_t middle = MIN_OF((fits + too_large) / 2, 2 * fits + 1);

		host_poll();
		*(zone_list(zone, grid, middle, size + 1, NULL) > size ? &too_large : &fits) = middle;
	}
	return fits;
}
