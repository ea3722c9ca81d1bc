/*
 * profile.c
 *		Making a profile, and counting the values that some of the rows have.
 *
 * If a filter passes the share p of a bin's rows, then a value with x rows there is among those
 * that pass with a chance of 1 - (1 - p)^x.
 */
#include "spectrum/groups/profile.h"

/* A range that reaches no further than this into a bucket is taken to end before it. */
#define BUCKET_SLACK 0.1

/* For a finite range. */
double
buckets_in(const GroupKey *key, KeyKind kind, KeyRange range)
{
	double lo = (key_to_double(kind, range.lo) - key->origin) / key->width;
	double hi = (key_to_double(kind, range.hi) - key->origin) / key->width;

	return fmax(floor(hi - BUCKET_SLACK) - floor(lo + BUCKET_SLACK), 0) + 1;
}

/* For a finite value. */
double
bucket_of(const GroupKey *key, KeyKind kind, Key value)
{
	return floor((key_to_double(kind, value) - key->origin) / key->width);
}

/* The values that the table has for each one that the sample saw between the knots. */
static double
rarity_by_census(const Strips *strips, double values)
{
	const Axis *axis = strips->axis;
	double seen = axis->rest_distinct;

	for (int k = 0; k < axis->nknots; k++)
		seen += axis->knots[k].gap_distinct;
	return seen > 0 ? fmax(values - axis->nknots, 0) / seen : 1;
}

/* Sets the values of each cell of the axis, or the buckets that start in it. */
static void
count_in_cells(const Axis *axis, const GroupKey *key, double rarity, double *values)
{
	for (int k = 0; k < axis->nknots; k++)
	{
		const Knot *knot = &axis->knots[k];
		Key own = axis->keys[k];
		bool has_bucket = key->width > 0 && key_is_finite(own);
		double bucket = has_bucket ? bucket_of(key, axis->kind, own) : 0;
		double room = INFINITY;

		values[knot->cell] = !has_bucket || k == 0 || !key_is_finite(axis->keys[k - 1]) ||
							 bucket != bucket_of(key, axis->kind, axis->keys[k - 1]);
		if (knot->gap_width == 0)
			continue;
		if (has_bucket)
			room = bucket_of(key, axis->kind, axis->keys[k + 1]) - bucket - 1;
		else if (axis->kind == KEYS_INTEGER)
			room = key_distance(axis->kind, own, axis->keys[k + 1]) - 1;
		values[knot->cell + 1] = fmin(knot->gap_distinct * rarity, fmax(room, 0));
	}
	if (axis->rest_width > 0)
		values[axis->ncells - 1] = axis->rest_distinct * rarity;
}

/* The spectrum must have a census.  The strips must outlast the result. */
Profile *
profile_new(const Strips *strips, GroupKey key)
{
	const Axis *axis = strips->axis;
	double distinct = census_count(&strips->spectrum->census, SLOT_BIT(key.column));
	double usual_width = axis_width(axis) / distinct;
	double *values = NEW_ZEROED(double, axis->ncells);
	Profile *profile =
		alloc_zeroed(sizeof(Profile) + strips->nbins * sizeof(ValueClass[VALUE_CLASSES]));

	profile->strips = strips;
	profile->key = key;
	count_in_cells(axis, &key, rarity_by_census(strips, distinct), values);
	for (int bin = 0; bin < strips->nbins; bin++)
	{
		int first = strips->first_cells[bin];
		int end = strips->first_cells[bin + 1];

		for (int cell = first; cell < end; cell++)
		{
			double width = axis->edges[cell + 1] - axis->edges[cell];
			bool is_common = key.width == 0 && width > usual_width * values[cell];
			ValueClass *class = &profile->classes[bin][is_common];

			class->values += (float) values[cell];
			class->share += (float) (width / (axis->edges[end] - axis->edges[first]));
			profile->values += values[cell];
		}
	}
	host_free(values);
	return profile;
}

/* Sets the share of each bin that some spans take. */
static void
share_bins(const Strips *strips, const Spans *spans, double *shares)
{
	int first = 0;

	memset(shares, 0, strips->nbins * sizeof(double));
	for (const Span *span = spans->spans; span < spans->spans + spans->n; span++)
	{
		while (first + 1 < strips->nbins && strips->first_cells[first + 1] <= span->first_cell)
			first++;
		for (int bin = first; bin < strips->nbins && strips->first_cells[bin] <= span->last_cell;
			 bin++)
		{
			float lo = strips->axis->edges[strips->first_cells[bin]];
			float hi = strips->axis->edges[strips->first_cells[bin + 1]];

			if (span->lo <= lo && hi <= span->hi)
				shares[bin] += span->share;
			else
				shares[bin] += span->share *
							   MAX_OF(MIN_OF(span->hi, hi) - MAX_OF(span->lo, lo), 0) / (hi - lo);
		}
	}
}

/* Of values with "rows" in all, how many pass.  A short series stands in for the power. */
static inline double
values_passing(double values, double rows, double share)
{
	double more;

	if (rows <= values || share == 1)
		return MIN_OF(rows, values) * share;
	more = (rows / values - 1) * share;
	return values * (1 - (1 - share) / (1 + more * (1 + more * (0.5 + more * 0.25))));
}

/*
 * The distinct values in "rows" rows, which lie in the allowed spans, if there are any, and in the
 * bins in proportion to "passing".  Rows that the bins have no room for are newer than the axis,
 * and have values at the rate of the others.  For "copies", see GroupQuery.
 */
double
profile_count(const Profile *profile, const double *passing, const Spans *allowed, double rows,
			  double copies)
{
	const Strips *strips = profile->strips;
	double *shares = allowed ? NEW_ARRAY(double, strips->nbins) : NULL;
	double scale = 0;
	double placed = 0;
	double count = 0;

	if (allowed)
		share_bins(strips, allowed, shares);
	for (int bin = 0; bin < strips->nbins; bin++)
		scale += passing[bin] * (allowed ? shares[bin] : 1);
	scale = scale > 0 ? rows / scale : 0;

	for (int bin = 0, next; bin < strips->nbins; bin = next)
	{
		const ValueClass *classes = profile->classes[bin];
		double all = 0;
		double open = 0;
		double kept = 0;
		double open_share;
		double kept_share;

		/* The bins in which no bucket starts go with the one before. */
		next = bin;
		do
		{
			double share = allowed ? shares[next] : 1;

			all += strips->rows[next];
			open += strips->rows[next] * share;
			kept += passing[next] * share * scale;
		} while (++next < strips->nbins && profile->key.width > 0 &&
				 profile->classes[next][0].values == 0);
		kept = MIN_OF(kept, open);
		if (kept <= 0)
			continue;
		placed += kept;
		open_share = open < all ? open / all : 1;
		kept_share = kept < open ? kept / open : 1;
		for (const ValueClass *class = classes; class < classes + VALUE_CLASSES; class ++)
		{
			double least = profile->key.width > 0 ? MIN_OF(class->values, 1) : 0;
			double values = class->values * open_share;

			if (values > 0)
				count +=
					values_passing(MAX_OF(values, least), open * class->share * copies, kept_share);
		}
	}
	if (allowed)
	{
		count += fmax(rows - placed, 0) * profile->values / strips->spectrum->lanes->rows;
		host_free(shares);
	}
	return count;
}
