/*
 * profile.h
 *		A profile: where along an axis a group key's distinct values lie, and how common they are.
 */
#ifndef DCTSEL_SPECTRUM_GROUPS_PROFILE_H
#define DCTSEL_SPECTRUM_GROUPS_PROFILE_H

#include "spectrum/joins/strips.h"

/*
 * What rows are grouped by.  It is a column's value, or the "bucket" that the value falls in: a
 * timestamp's day, say.  Buckets may come round again, as the hours of the day do.
 */
typedef struct GroupKey
{
	int column;
	double width;  /* of a bucket, in the column's unit; 0 if each value is its own group */
	double origin; /* where one bucket starts */
	double cycle;  /* the most buckets that differ, or infinity */
} GroupKey;

/* Those values of one bin that are rarer than the column's average, or those that are not. */
typedef struct ValueClass
{
	float values;
	float share; /* of the bin's rows */
} ValueClass;

#define VALUE_CLASSES 2

typedef struct Profile
{
	const Strips *strips;
	GroupKey key;
	double values; /* in all bins */

	/* By bin.  A bucket counts in the bin where it starts, and always in the first class. */
	ValueClass classes[][VALUE_CLASSES];
} Profile;

/* The first and the last finite knot; the first is greater if there are none. */
static inline KeyRange
axis_finite_keys(const Axis *axis)
{
	int first = axis_find_knot(axis, KEY_NEG_INF) + 1;
	int last = axis_find_knot(axis, KEY_POS_INF - 1);

	return first <= last ? (KeyRange){axis->keys[first], axis->keys[last]}
						 : (KeyRange){KEY_NULL, KEY_NEG_INF};
}

extern double buckets_in(const GroupKey *key, KeyKind kind, KeyRange range);
extern double bucket_of(const GroupKey *key, KeyKind kind, Key value);
extern Profile *profile_new(const Strips *strips, GroupKey key);
extern double profile_count(const Profile *profile, const double *passing, const Spans *allowed,
							double rows, double copies);

#endif
