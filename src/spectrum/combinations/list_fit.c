/*
 * list_fit.c
 *		Making the list of a column set's commonest combinations from a sample.
 *
 * The best list is a closed one: whatever it leaves out has a harmless number of rows, so it also
 * tells which combinations do not exist.  Fingerprints are shortened, if need be, to fit a closed
 * list in.  Failing that the list is open, and has the combinations that stand out from the rest.
 */
#include "spectrum/combinations/list_fit.h"

#include "spectrum/axes/knots.h"

/* The universe is the number of entries shifted left by these. */
#define FULL_FINGERPRINT_BITS 7
#define SHORT_FINGERPRINT_BITS 4

#define ROOM_FOR_NEWCOMERS 16 /* entries, so that a short list can grow */
#define LEAST_LISTED_ROWS 3.5
#define NEGLIGIBLE_SHARE 0.02 /* of the rows */
#define STANDS_OUT 2.0		  /* times the rows of the rarest combinations */

/* A closed list leaves out combinations with up to this many rows, rather than be open. */
#define MOST_ROWS_LEFT_OUT (3 * HARMLESS_ROWS)

static int
ranked_count(const Census *census, int rank)
{
	return (int) (-census->ranked[rank] >> 32);
}

static uint32_t
ranked_hash(const Census *census, int rank)
{
	return (uint32_t) -census->ranked[rank];
}

static double
rows_of_count(const Census *census, int count)
{
	return count < SURE_COUNT ? census->rows_of_count[count] : count * sample_unit(census->sample);
}

static Values
count_combinations(const Sample *sample, const Axis *axes, const ColumnSet *set)
{
	Key *hashes = NEW_ARRAY(Key, sample->n);
	uint32_t needed = set->columns | UINT32_C(1) << set->dependent;
	int n = 0;
	Values values;

	for (int r = 0; r < sample->n; r++)
	{
		Key keys[MAX_COLUMNS];

		for (uint32_t left = needed; left; left &= left - 1)
			keys[__builtin_ctz(left)] = sample->columns[__builtin_ctz(left)][r];
		if (!left_to_axis(axes, set->columns, keys))
			hashes[n++] = row_hash(set, axes, keys);
	}
	values = values_count(KEYS_CATEGORY, hashes, n);
	host_free(hashes);
	return values;
}

/*
 * If only some pages were read and a combination's rows lie together, the sample has too many of
 * them or none.
 */
typedef struct Clustering
{
	double factor;		 /* that corrects low counts */
	double missed_share; /* of the rows, in combinations that lie on one page that was not read */
	double missed_rows;	 /* in such a combination */
} Clustering;

static Clustering
measure_clustering(const Sample *sample, const Candidate *candidate)
{
	double corrected = 1;
	double plain = 1;
	double confined_rows = 0;
	int confined = 0;

	for (int p = 0; sample->pages && p < NPROBES; p++)
	{
		Matches matches = candidate->matches[p];

		if (matches.same_page + matches.elsewhere >= SURE_COUNT)
			continue;
		corrected += matches.same_page * sample->page_share + matches.elsewhere;
		plain += matches.same_page + matches.elsewhere;
		if (matches.same_page > 0 && matches.elsewhere == 0)
		{
			confined_rows += candidate->truth[p];
			confined++;
		}
	}
	return (Clustering){corrected / plain, (1 - sample->page_share) * confined / NPROBES,
						confined_rows / MAX_OF(confined, 1)};
}

/* Works out the rows that each low count stands for, and how much the sample missed. */
static void
scale_counts(Census *census, const Candidate *candidate)
{
	const Sample *sample = census->sample;
	double unit = sample_unit(sample);
	double *rows = census->rows_of_count;
	Clustering clustering = measure_clustering(sample, candidate);

	for (int count = 1; count < SURE_COUNT; count++)
		rows[count] = fmax(clustering.factor * scale_count(count, census->frequencies, unit),
						   rows[count - 1]);

	/* A row whose combination was missed by chance is like one that is alone in the sample. */
	census->missed_share =
		clustering.missed_share + (1 - 1 / unit) * census->frequencies[1] / sample->n;
	if (census->missed_share > 0)
		rows[0] = MAX_OF(rows[1], clustering.missed_rows);
}

/* Keeps a few more combinations than any list of "bytes" could hold. */
Census
census_take(const Sample *sample, const Axis *axes, const Candidate *candidate, size_t bytes)
{
	Values values = count_combinations(sample, axes, &candidate->set);
	Census census = {.sample = sample, .ranked = NEW_ARRAY(Key, values.n + 1)};
	int most =
		(int) MIN_OF(4 * bytes, (size_t) MAX_LIST_ENTRIES >> candidate->set.list.position_bits);

	for (int i = 0; i < values.n; i++)
		if (value_rows(&values, i) <= SURE_COUNT)
			census.frequencies[value_rows(&values, i)]++;
	scale_counts(&census, candidate);
	for (int i = 0; i < values.n; i++)
		if (rows_of_count(&census, value_rows(&values, i)) >= LEAST_LISTED_ROWS)
			census.ranked[census.n++] = -(((Key) value_rows(&values, i) << 32) | values.keys[i]);
	values_free(&values);
	keys_sort(census.ranked, census.n);
	census.truncated = census.n > most;
	census.n = MIN_OF(census.n, most);
	census.ranked = RESIZE(census.ranked, Key, census.n + 1);
	return census;
}

/* How many combinations have more than the given rows. */
static int
count_above(const Census *census, double rows)
{
	int n = 0;

	while (n < census->n && rows_of_count(census, ranked_count(census, n)) > rows)
		n++;
	return n;
}

static bool
can_be_closed(const Census *census)
{
	if (census->truncated && count_above(census, MOST_ROWS_LEFT_OUT) == census->n)
		return false;
	return census->missed_share < NEGLIGIBLE_SHARE ||
		   census->rows_of_count[0] <= MOST_ROWS_LEFT_OUT;
}

static int
count_outstanding(const Census *census)
{
	int lowest = 1;

	while (lowest < SURE_COUNT && census->frequencies[lowest] == 0)
		lowest++;
	return count_above(census, STANDS_OUT * rows_of_count(census, lowest));
}

int
census_entries_wanted(const Census *census)
{
	return can_be_closed(census) ? census->n : count_outstanding(census);
}

/* Lists the "n" commonest combinations, and returns the bytes that they take. */
static size_t
make_list(ColumnSet *set, const Census *census, int n, int fingerprint_bits)
{
	CountEntry *entries = NEW_ARRAY(CountEntry, n);

	host_poll();
	set->list.n = 0;
	set->list.universe = (uint32_t) (n + ROOM_FOR_NEWCOMERS)
						 << (fingerprint_bits + set->list.position_bits);
	for (int i = 0; i < n; i++)
		entries[i] = (CountEntry){count_list_fingerprint(&set->list, ranked_hash(census, i)),
								  (float) rows_of_count(census, ranked_count(census, i))};
	count_entries_sort(entries, n);
	count_list_merge(&set->list, entries, n, 1);
	host_free(entries);
	for (CountEntry *entry = set->list.entries; entry < set->list.entries + set->list.n; entry++)
		entry->rows = (float) level_to_rows(rows_to_level(entry->rows));
	return set->list_bytes = count_list_stored_size(&set->list);
}

/* Lists the "n" commonest combinations with the longest fingerprints that fit, or else the
 * shortest. */
static size_t
make_list_within(ColumnSet *set, const Census *census, int n, size_t bytes)
{
	int bits = FULL_FINGERPRINT_BITS;

	while (make_list(set, census, n, bits) > bytes && bits > SHORT_FINGERPRINT_BITS)
	{
		/* Each bit less in the universe saves one for each entry. */
		bits -= 1 + (int) (8 * (set->list_bytes - bytes) / MAX_OF(n, 1));
		bits = MAX_OF(bits, SHORT_FINGERPRINT_BITS);
	}
	return set->list_bytes;
}

/* Returns the number of combinations listed, or -1 if they do not fit even "most_bytes". */
static int
fit_closed_list(ColumnSet *set, const Census *census, size_t bytes, size_t most_bytes)
{
	int n = count_above(census, HARMLESS_ROWS);

	if (make_list(set, census, census->n, FULL_FINGERPRINT_BITS) <= bytes)
		return census->n;
	if (make_list_within(set, census, n, bytes) <= bytes)
		return n;
	n = count_above(census, MOST_ROWS_LEFT_OUT);
	return make_list_within(set, census, n, bytes) <= most_bytes ? n : -1;
}

static int
fit_open_list(ColumnSet *set, const Census *census, size_t bytes)
{
	int n = count_outstanding(census);

	while (make_list(set, census, n, FULL_FINGERPRINT_BITS) > bytes && n > 0)
		n = (int) (0.98 * n * (double) bytes / (double) set->list_bytes);
	return n;
}

/* The rows of the commonest combination that is not among the first "n". */
static double
rows_left_out(const Census *census, int n)
{
	double rows = census->rows_of_count[0];

	if (n < census->n)
		return rows_of_count(census, ranked_count(census, n));
	for (int count = 1; count < SURE_COUNT; count++)
		if (census->frequencies[count] > 0 && rows_of_count(census, count) < LEAST_LISTED_ROWS)
			rows = rows_of_count(census, count);
	return rows;
}

/*
 * Makes the candidate's list within "bytes", or within "bytes_to_close" if that is what a closed
 * list takes, and notes which probes it stands for.  Returns whether it has next to all rows, so
 * that there is no need to guess for the rest.
 */
bool
list_fit(Candidate *candidate, const Census *census, size_t bytes, size_t bytes_to_close)
{
	ColumnSet *set = &candidate->set;
	int n = -1;
	bool closed;
	double unlisted_share = census->missed_share;
	int least_count;

	/* A look-up's own row is in the sample only if most rows are. */
	int own_row = sample_unit(census->sample) < 2;

	if (can_be_closed(census))
		n = fit_closed_list(set, census, bytes, bytes_to_close);
	closed = n >= 0;
	if (!closed)
		n = fit_open_list(set, census, bytes);
	set->most_rows = rows_left_out(census, n);
	if (closed)
		set->most_rows = MIN_OF(set->most_rows, HARMLESS_ROWS);
	set->most_rows = level_to_rows(rows_to_level(set->most_rows));

	least_count = n > 0 ? ranked_count(census, n - 1) : INT32_MAX;
	for (int p = 0; p < NPROBES; p++)
		candidate->listed[p] = (int) candidate->matches[p].elsewhere + own_row >= least_count;
	for (int count = 1; count < MIN_OF(least_count, SURE_COUNT); count++)
		unlisted_share += (double) count * census->frequencies[count] / census->sample->n;
	return closed && unlisted_share < NEGLIGIBLE_SHARE;
}
