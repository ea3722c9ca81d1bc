/*
 * groups.h
 *		How many groups the rows that pass a filter fall into.
 */
#ifndef DCTSEL_SPECTRUM_GROUPS_GROUPS_H
#define DCTSEL_SPECTRUM_GROUPS_GROUPS_H

#include "spectrum/groups/profile.h"
#include "spectrum/space/region.h"

#define MAX_GROUP_KEYS 32

typedef struct GroupQuery
{
	const Spectrum *spectrum; /* prepared, and with rows in its blocks */
	const Census *census;	  /* the spectrum's, or a more current one */
	int nkeys;
	GroupKey keys[MAX_GROUP_KEYS];
	const Region *filter; /* NULL if there is none */
	uint32_t fixed;		  /* columns that equal some value which is not known */

	/* That are grouped.  If more pass the filter, then others are taken to be dropped at random. */
	double rows;

	/*
	 * The table is taken to be this many times as large, with the same values.  It is 1 but for a
	 * partition whose values the other partitions have too.
	 */
	double copies;

	/* Profiles take long to make, so the caller keeps them. */
	const Profile *(*profile)(const Spectrum *spectrum, GroupKey key);
} GroupQuery;

extern double groups_estimate(const GroupQuery *query);
extern double groups_in_share(double groups, double rows, double share);

#endif
