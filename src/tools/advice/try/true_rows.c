/*
 * true_rows.c
 *		The true rows of some filters, and their groups, as far as a sample tells.
 *
 * A count in a sample has noise, and a candidate that was fitted to the same sample shares it.  So
 * each count comes with bounds, and an estimate is wrong only by how far it is outside them.
 */
#include "tools/advice/try/true_rows.h"

#include "nodes/nodeFuncs.h"
#include "utils/typcache.h"

#include "tools/trial.h"

/* Added to both sides of a ratio, since 2 rows for 6 do not make a plan slow. */
#define HARMLESS_ROWS 10

/* A sample with no match allows for this many. */
#define UNSEEN_MATCHES 3

/*
 * The bounds are two standard deviations away, for a count that rests on this many chance
 * events.
 */
Count
count_with_noise(double rows, double events)
{
	double spread = events > 0 ? 1 / sqrt(events) : 0;

	return (Count){rows, rows * (1 - spread) * (1 - spread), rows * (1 + spread) * (1 + spread)};
}

static int
compare_origins(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(RowOrigin));
}

/* Rows on one page were read or skipped together, so they are one chance event. */
static int
count_pages(const Rows *rows, const int *matches, int n)
{
	RowOrigin *origins = palloc(n * sizeof(RowOrigin));
	int pages = 0;

	for (int i = 0; i < n; i++)
		origins[i] = rows->origins[matches[i]];
	qsort(origins, n, sizeof(RowOrigin), compare_origins);
	for (int i = 0; i < n; i++)
		pages += i == 0 || compare_origins(&origins[i - 1], &origins[i]) != 0;
	pfree(origins);
	return pages;
}

Count
count_filtered(const Rows *rows, List *filters)
{
	Matches matches = rows_matching(rows, filters);
	double unit = rows_unit(rows);
	double unseen = rows->skips_pages ? Max(rows->table_rows / MOST_PAGES_READ, unit) : unit;
	int events = rows->skips_pages ? count_pages(rows, matches.rows, matches.n) : matches.n;
	Count count = count_with_noise(matches.n * unit, events);

	pfree(matches.rows);
	if (rows->n == rows->table_rows)
		return exact_count(matches.n);
	count.most += UNSEEN_MATCHES * unseen;
	return count;
}

/* A hash of the keys for each of some rows. */
static Key *
hash_groups(const Rows *rows, Matches matches, const List *keys)
{
	Key *hashes = palloc0(matches.n * sizeof(Key));
	ListCell *cell;

	foreach(cell, keys)
	{
		Evaluator evaluator = evaluator_make(lfirst(cell), rows, NULL);
		TypeCacheEntry *type =
			lookup_type_cache(exprType(lfirst(cell)), TYPECACHE_HASH_EXTENDED_PROC_FINFO);

		if (!OidIsValid(type->hash_extended_proc))
			ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
					errmsg("a key's type has no hash function"));
		for (int i = 0; i < matches.n; i++)
		{
			NullableDatum key = evaluate(&evaluator, matches.rows[i], 0);
			Datum own = key.isnull ? UInt64GetDatum(0)
								   : FunctionCall2Coll(&type->hash_extended_proc_finfo,
													   exprCollation(lfirst(cell)), key.value,
													   UInt64GetDatum(1));

			hashes[i] = (Key) mix_bits((uint64) hashes[i] + DatumGetUInt64(own));
		}
	}
	return hashes;
}

/*
 * The groups among the rows that pass the filters.  This is the
 * estimator of Haas and Stokes, which ANALYZE uses too.
 */
Count
count_groups(const Rows *rows, List *filters, const List *keys)
{
	Matches matches = rows_matching(rows, filters);
	double unit = rows_unit(rows);
	Key *hashes;
	double seen = 0;
	double seen_once = 0;

	if (matches.n == 0)
		return count_filtered(rows, filters);
	hashes = hash_groups(rows, matches, keys);
	keys_sort(hashes, matches.n);
	for (int i = 0; i < matches.n; i++)
	{
		bool is_first = i == 0 || hashes[i] != hashes[i - 1];

		seen += is_first;
		seen_once += is_first && (i == matches.n - 1 || hashes[i] != hashes[i + 1]);
	}
	return (Count){matches.n * seen / (matches.n - seen_once + seen_once / unit), seen,
				   seen + seen_once * (unit - 1)};
}

/* Whether the bounds are so far apart that a bad estimate could lie between them. */
bool
count_is_vague(Count count)
{
	return count.most + HARMLESS_ROWS > 4 * (count.least + HARMLESS_ROWS);
}

/* The factor by which an estimate is certainly off, and which matters: 1 or more. */
double
count_distance(Count count, double estimate)
{
	double ratio =
		(estimate + HARMLESS_ROWS) / (CLAMP(estimate, count.least, count.most) + HARMLESS_ROWS);

	return Max(ratio, 1 / ratio);
}

/* Where the bounds are far apart, the estimate gets the benefit of the doubt. */
double
count_q_error(Count count, double estimate)
{
	return q_error(estimate, count.most <= 4 * count.least
								 ? count.likely
								 : CLAMP(estimate, count.least, count.most));
}
