/*
 * count.c
 *		The true rows of some filters, as far as a sample tells.
 *
 * A count in a sample has noise, and a candidate that was fitted to the same sample shares it.  So
 * each count comes with bounds, and an estimate is wrong only by how far it is outside them.
 */
#include "tools/advice/count.h"

#include "tools/trial.h"

/* Added to both sides of a ratio, since 2 rows for 6 do not make a plan slow. */
#define HARMLESS_ROWS 10

/* A sample with no match allows for this many. */
#define UNSEEN_MATCHES 3

/* A count of this many is within a tenth or so. */
#define ENOUGH_MATCHES 500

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

/*
 * "drawn_from" is the row that the filters' values were invented from, or -1.  Its match is no
 * chance event.  Invented filters come by the dozen, so they are counted less exactly.
 */
Count
count_filtered(const Rows *rows, List *filters, int drawn_from)
{
	Matches matches = rows_matching(rows, filters, drawn_from >= 0 ? ENOUGH_MATCHES : rows->n);
	double unit = rows->table_rows / Max(matches.tested, 1);
	double unseen = rows->skips_pages ? Max(rows->table_rows / MOST_PAGES_READ, unit) : unit;
	int events = rows->skips_pages ? count_pages(rows, matches.rows, matches.n) : matches.n;
	int certain = 0;
	Count count;

	for (int i = 0; i < matches.n; i++)
		certain |= matches.rows[i] == drawn_from;
	pfree(matches.rows);
	if (matches.tested == rows->table_rows)
		return (Count){matches.n, matches.n, matches.n};
	count = count_with_noise((matches.n - certain) * unit, events - certain);
	return (Count){count.likely + certain, events > certain ? count.least + certain : certain,
				   count.most + certain + UNSEEN_MATCHES * unseen};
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
