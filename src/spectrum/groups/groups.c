/*
 * groups.c
 *		Counting groups from a census, which knows the whole table, and the blocks, which know
 *		where a filter's rows lie.
 *
 * Each key is counted by itself first.  The census then tells how those counts combine.
 * docs/groups.md has the formulas.
 */
#include "spectrum/groups/groups.h"

#include "spectrum/joins/table.h"

/* A key with fewer groups than this tells nothing of the others. */
#define ONE_GROUP 1.05

typedef struct Estimation
{
	const GroupQuery *query;
	double table_rows;
	uint32_t filtered;				  /* the columns that each of the filter's boxes restricts */
	KeySet allowed[MAX_COLUMNS];	  /* in those */
	const double *weights;			  /* of the blocks; NULL until they are needed */
	double row_shares[MAX_COLUMNS];	  /* see share_of_rows(); 0 until it is needed */
	double value_shares[MAX_COLUMNS]; /* likewise */
} Estimation;

/* The groups that are left of some, with "rows" in all, if a random share of the rows is kept. */
double
groups_in_share(double groups, double rows, double share)
{
	return share >= 1 ? groups : -groups * expm1(log1p(-share) * fmax(rows / groups, 1));
}

static Estimation
start_estimation(const GroupQuery *query)
{
	Estimation estimation = {.query = query, .table_rows = (double) MAX_OF(query->census->rows, 1)};
	const Region *filter = query->filter;

	estimation.filtered = filter ? SLOT_BIT(query->spectrum->ncolumns) - 1 : 0;
	for (int i = 0; filter && i < filter->n; i++)
		estimation.filtered &= filter->boxes[i].slots;
	for (uint32_t left = estimation.filtered; left; left &= left - 1)
		for (int c = __builtin_ctz(left), i = 0; i < filter->n; i++)
			estimation.allowed[c] =
				i == 0 ? filter->boxes->sets[c]
					   : keyset_union(estimation.allowed[c], filter->boxes[i].sets[c]);
	return estimation;
}

/* The rows that pass the filter in each bin, in proportion.  The key's own filter is left out. */
static const double *
rows_by_bin(Estimation *estimation, const Profile *profile)
{
	const GroupQuery *query = estimation->query;
	double *rows;

	if (query->filter == NULL ||
		(region_slots(query->filter) & ~SLOT_BIT(profile->key.column)) == 0)
		return profile->strips->rows;
	if (estimation->weights == NULL)
	{
		Part part = {.spectrum = query->spectrum, .filter = query->filter, .share = 1};
		JoinTable table = {.nparts = 1, .parts = &part};

		table_weigh(&table);
		estimation->weights = table.weights;
	}
	rows = NEW_ARRAY(double, profile->strips->nbins + 1);
	strips_spread(profile->strips, estimation->weights, rows);
	return sum_of(rows, profile->strips->nbins) > 0 ? rows : profile->strips->rows;
}

/* The groups that a set of keys has room for. */
static double
room_in(const GroupKey *key, KeyKind kind, KeySet set)
{
	double room = 0;

	for (const KeyRange *range = set.ranges; range < set.ranges + set.n; range++)
		if (range->lo == range->hi)
			room++;
		else if (!key_is_finite(range->lo) || !key_is_finite(range->hi))
			return INFINITY;
		else if (key->width > 0)
			room += buckets_in(key, kind, *range);
		else
			room += kind == KEYS_REAL ? INFINITY : key_distance(kind, range->lo, range->hi) + 1;
	return room;
}

/* Of the table's rows, the share that the filter on one column passes. */
static double
share_of_rows(const Estimation *estimation, int column)
{
	const Axis *axis = &estimation->query->spectrum->axes[column];

	return fmax(axis_spans(axis, estimation->allowed[column]).width / axis_width(axis),
				estimation->query->rows / estimation->table_rows);
}

/* Likewise of that column's values. */
static double
share_of_values(const Estimation *estimation, int column, double row_share)
{
	const GroupQuery *query = estimation->query;
	KeySet allowed = estimation->allowed[column];
	double values = allowed.n;

	if (!keyset_is_single_values(allowed))
	{
		const Profile *profile =
			query->profile(query->spectrum, (GroupKey){.column = column, .cycle = INFINITY});
		Spans spans = axis_spans(profile->strips->axis, allowed);

		values = profile_count(profile, profile->strips->rows, &spans,
							   row_share * estimation->table_rows, 1);
	}
	return values / census_count(query->census, SLOT_BIT(column));
}

/*
 * Lowers a count by what blocks are too coarse to see.  If 200 tenants and their projects make
 * 2,000 pairs, then a filter on one tenant leaves 10 of those, and so no more than 10 projects.
 */
static double
limit_by_dependence(Estimation *estimation, uint32_t columns, double count)
{
	const GroupQuery *query = estimation->query;
	double share = query->rows / estimation->table_rows;

	for (uint32_t left = (estimation->filtered | query->fixed) & ~columns; left; left &= left - 1)
	{
		int c = __builtin_ctz(left);
		double combinations = census_count(query->census, columns | SLOT_BIT(c));
		double row_share;

		if (combinations * share >= count)
			continue;
		if (query->fixed & SLOT_BIT(c))
		{
			row_share = fmax(1 / census_count(query->census, SLOT_BIT(c)), share);
			combinations *= row_share;
		}
		else
		{
			if (estimation->row_shares[c] == 0)
				estimation->row_shares[c] = share_of_rows(estimation, c);
			row_share = estimation->row_shares[c];
			if (combinations * row_share >= count)
				continue;
			if (estimation->value_shares[c] == 0)
				estimation->value_shares[c] = share_of_values(estimation, c, row_share);
			combinations *= fmax(row_share, estimation->value_shares[c]);
		}
		count = fmin(count, groups_in_share(combinations,
											row_share * estimation->table_rows * query->copies,
											share / row_share));
	}
	return count;
}

static double
count_of_key(Estimation *estimation, const GroupKey *key)
{
	const GroupQuery *query = estimation->query;
	uint32_t bit = SLOT_BIT(key->column);
	double values = census_count(query->census, bit);
	double share = fmin(query->rows / estimation->table_rows, 1);
	const Axis *axis = &query->spectrum->axes[key->column];
	bool is_filtered = estimation->filtered & bit;
	double room =
		is_filtered ? room_in(key, axis->kind, estimation->allowed[key->column]) : INFINITY;
	const Profile *profile;
	Spans spans;
	double count;

	if ((query->fixed & bit) || room <= 1)
		return 1;
	if (key->width == 0 && share == 1)
		return values;
	if (key->width == 0 && is_filtered && keyset_is_single_values(estimation->allowed[key->column]))
		return fmin(values, -room * expm1(-query->rows * query->copies / room));

	profile = query->profile(query->spectrum, *key);
	if (is_filtered)
		spans = axis_spans(axis, estimation->allowed[key->column]);
	count = profile_count(profile, rows_by_bin(estimation, profile), is_filtered ? &spans : NULL,
						  query->rows, query->copies);

	/* The census may know of values that the axis lacks, which are rare, or that some are gone. */
	if (key->width == 0 && profile->values > values)
		count *= values / profile->values;
	else if (key->width == 0 && !is_filtered)
		count += (values - profile->values) * fmin(share * query->copies, 1);
	return limit_by_dependence(estimation, bit, fmin(fmin(count, values), room));
}

/*
 * All the keys on one column, such as a time's year and its month, have no more groups than the
 * finest of them has buckets.  "finest" is set to that, and "repeats" if its buckets come round.
 */
static double
count_of_column(Estimation *estimation, int column, GroupKey *finest, bool *repeats)
{
	const GroupQuery *query = estimation->query;
	double product = 1;
	double buckets = 0;

	finest->width = INFINITY;
	for (const GroupKey *key = query->keys; key < query->keys + query->nkeys; key++)
		if (key->column == column)
		{
			double count = fmax(count_of_key(estimation, key), 1);

			product *= fmin(count, key->cycle);
			if (key->width <= finest->width)
			{
				*finest = *key;
				buckets = count;
			}
		}
	*repeats = product < buckets;
	return fmin(product, buckets);
}

/*
 * The groups of some columns together, from the product and the greatest of their own counts.
 * Columns that depend on each other can form fewer combinations than the product.  How many fewer,
 * on a logarithmic scale, is taken to be the same under the filter as in the whole table.
 */
static double
combine_counts(Estimation *estimation, uint32_t columns, double product, double greatest)
{
	const GroupQuery *query = estimation->query;
	double rows = query->rows * query->copies;
	double found = census_count(query->census, columns);
	double possible = found / fmax(1 - found / estimation->table_rows, 1e-9);
	double whole_product = 1;
	double whole_greatest = 1;
	double count;

	for (uint32_t left = columns; left; left &= left - 1)
	{
		double values = census_count(query->census, left & -left);

		whole_product *= values;
		whole_greatest = fmax(whole_greatest, values);
	}
	if (whole_product > whole_greatest)
		possible = greatest * pow(product / greatest, log(possible / whole_greatest) /
														  log(whole_product / whole_greatest));
	count = fmin(1 / (1 / possible + 1 / rows), product);
	if (query->copies == 1)
		count = fmin(count, groups_in_share(found, estimation->table_rows,
											query->rows / estimation->table_rows));
	if (__builtin_popcount(columns) == 2)
		count = limit_by_dependence(estimation, columns, count);
	return fmax(count, greatest);
}

/* The keys of the bucket that the filter's middle row is in. */
static KeySet
middle_bucket(Estimation *estimation, const GroupKey *key)
{
	const Profile *profile = estimation->query->profile(estimation->query->spectrum, *key);
	const Strips *strips = profile->strips;
	const double *rows = rows_by_bin(estimation, profile);
	KeySet allowed = estimation->filtered & SLOT_BIT(key->column) ? estimation->allowed[key->column]
																  : keyset_all;
	KeyKind kind = strips->axis->kind;
	KeyRange hull = keyset_hull(keyset_intersect(allowed, keyset_finite));
	int first = 0;
	int last = strips->nbins - 1;
	double balance = 0;
	double start;

	while (first < last && strips->keys[first].hi < hull.lo)
		first++;
	while (first < last && strips->keys[last].lo > hull.hi)
		last--;
	while (first < last)
		balance += balance <= 0 ? rows[first++] : -rows[last--];
	start = key->origin +
			key->width * bucket_of(key, kind,
								   CLAMP(strips->keys[first].lo / 2 + strips->keys[first].hi / 2,
										 hull.lo, hull.hi));
	return keyset_range(key_round(kind, start), key_round(kind, start + key->width) - 1);
}

/* The census knows nothing of buckets.  So the other keys are counted in a typical one. */
static double
count_by_bucket(Estimation *estimation, const GroupKey *key, double buckets, bool repeats)
{
	GroupQuery within = *estimation->query;

	within.nkeys = 0;
	for (int k = 0; k < estimation->query->nkeys; k++)
		if (within.keys[k].column != key->column)
			within.keys[within.nkeys++] = within.keys[k];
	within.rows /= buckets;
	if (!repeats)
	{
		const Region *bucket = region_of(key->column, middle_bucket(estimation, key));
		const Region *both = within.filter ? region_and(within.filter, bucket) : bucket;

		within.filter = both && both->n > 0 ? both : within.filter;
	}
	return buckets * groups_estimate(&within);
}

/* Between 1 and the rows. */
double
groups_estimate(const GroupQuery *query)
{
	double rows = fmax(query->rows * query->copies, 1);
	Estimation estimation;
	uint32_t columns = 0;
	uint32_t varying = 0;
	double product = 1;
	double greatest = 1;

	if (rows == 1 || (query->filter && query->filter->n == 0))
		return rows;
	estimation = start_estimation(query);
	for (int k = 0; k < query->nkeys; k++)
		columns |= SLOT_BIT(query->keys[k].column);
	for (uint32_t left = columns; left; left &= left - 1)
	{
		GroupKey finest = {0};
		bool repeats;
		double count = count_of_column(&estimation, __builtin_ctz(left), &finest, &repeats);

		if (count < ONE_GROUP)
			continue;
		if (finest.width > 0 && !is_single_column(columns))
			return fmin(count_by_bucket(&estimation, &finest, count, repeats), rows);
		varying |= left & -left;
		product *= count;
		greatest = fmax(greatest, count);
	}
	if (!is_single_column(varying))
		greatest = combine_counts(&estimation, varying, product, greatest);
	return fmin(greatest, rows);
}
