/*
 * periods.c
 *		The chance that a value of one table lies within a period of another.
 *
 * If periods are long, that is the chance that the value is before the end, less the chance that it
 * is before the start.  If they are short, that difference is lost in the error of its two terms.
 * Then the starts are taken piece by piece, each piece with the mean length of its periods.
 */
#include "spectrum/joins/periods.h"

/* Neighbouring bins are merged into pieces of about this share of a column's rows. */
#define PIECE_SHARE (1.0 / 128)

/* A difference of two chances is trusted from this share of the periods on. */
#define LEAST_DIFFERENCE 0.03

/* Rows that are taken to be spread evenly from "lo" up to "hi".  An integer k reaches to k + 1. */
typedef struct Piece
{
	double lo;
	double hi;
	double weight;
	double before; /* the weight of all lesser values */
	double length; /* of periods that start here: their mean length, times "weight" */
} Piece;

/* The values of one column in one part of a table. */
typedef struct Profile
{
	int n;
	Piece *pieces;
	double lowest;	/* the weight of minus infinity */
	double finite;	/* of the pieces */
	double highest; /* of infinity */
	double step;	/* from one value to the next: 1 for integers, and 0 for others */
} Profile;

/* The position of a pair in a spectrum, or -1. */
int
pair_of_columns(const Spectrum *spectrum, Link columns)
{
	for (int p = 0; p < spectrum->npairs; p++)
		if (spectrum->pairs[p].link.start == columns.start &&
			spectrum->pairs[p].link.end == columns.end)
			return p;
	return -1;
}

/* Whether no value is in two of them.  Periods that follow each other may share their ends. */
bool
periods_are_disjoint(const Periods *periods)
{
	const Spectrum *spectrum = periods->table->parts[0].spectrum;
	int pair = pair_of_columns(spectrum, periods->columns);

	return pair >= 0 && spectrum->pairs[pair].depth <= 1 + periods->open_end;
}

static void
add_piece(Profile *profile, Piece piece, double merged_weight)
{
	Piece *last = profile->n > 0 ? &profile->pieces[profile->n - 1] : NULL;

	piece.before = profile->finite;
	profile->finite += piece.weight;
	if (last && last->weight + piece.weight <= merged_weight && last->hi >= piece.lo)
		*last = (Piece){last->lo, piece.hi, last->weight + piece.weight, last->before,
						last->length + piece.length};
	else
		profile->pieces[profile->n++] = piece;
}

/* Adds the part of a bin that is within "allowed".  "null" is what NULL counts as. */
static void
add_bin(Profile *profile, KeyKind kind, KeyRange bin, KeyRange allowed, Key null, Piece piece,
		double merged_weight)
{
	KeyRange keys = {MAX_OF(bin.lo, allowed.lo), MIN_OF(bin.hi, allowed.hi)};
	Key first = keys.lo == KEY_NULL ? null : keys.lo;

	if (keys.lo > keys.hi || piece.weight <= 0)
		return;
	profile->lowest += first == KEY_NEG_INF ? piece.weight : 0;
	profile->highest += first == KEY_POS_INF ? piece.weight : 0;
	if (!key_is_finite(keys.lo))
		return;
	piece.lo = key_to_double(kind, keys.lo);
	piece.hi = key_to_double(kind, keys.hi + 1);
	add_piece(profile, piece, merged_weight);
}

/* The mean length of each block's finite periods, times its weight. */
static double *
weigh_by_length(const Strips *lengths, const double *weights)
{
	int nblocks = padded_blocks(lengths->spectrum);
	double *by_bin = NEW_ARRAY(double, lengths->nbins + 1);
	double *sums = NEW_ARRAY(double, nblocks);
	double *finite = NEW_ARRAY(double, nblocks);

	for (int bin = 0; bin < lengths->nbins; bin++)
	{
		KeyRange keys = lengths->keys[bin];

		by_bin[bin] = key_is_finite(keys.lo) && keys.hi > 0
						  ? key_to_double(lengths->axis->kind, MAX_OF(keys.lo, 0)) / 2 +
								key_to_double(lengths->axis->kind, keys.hi) / 2
						  : 0;
	}
	strips_average(lengths, weights, by_bin, sums);
	for (int bin = 0; bin < lengths->nbins; bin++)
		by_bin[bin] = key_is_finite(lengths->keys[bin].lo);
	strips_average(lengths, weights, by_bin, finite);
	for (int b = 0; b < nblocks; b++)
		sums[b] *= finite[b] > 0 ? weights[b] / finite[b] : 0;
	return sums;
}

/* With "lengths", the column is the start of periods that have those. */
static Profile
profile_of(const JoinTable *table, const Part *part, const Strips *strips, Key null,
		   const Strips *lengths)
{
	KeyKind kind = strips->axis->kind;
	KeySet set = table_allowed_keys(table, (int) (strips->axis - part->spectrum->axes));
	Profile profile = {.pieces = NEW_ARRAY(Piece, strips->nbins), .step = kind == KEYS_INTEGER};
	double *weights = NEW_ARRAY(double, strips->nbins + 1);
	double *sums = NEW_ZEROED(double, strips->nbins + 1);
	KeyRange allowed = {set.n > 0 ? set.ranges[0].lo : 1, set.n > 0 ? set.ranges[set.n - 1].hi : 0};
	double total = 0;

	strips_spread(strips, table->weights + part->first_block, weights);
	if (lengths)
		strips_spread(strips, weigh_by_length(lengths, table->weights + part->first_block), sums);

	/* A block's weight was spread over its whole side, also where the filter allows no rows. */
	for (int bin = 0; bin < strips->nbins; bin++)
		if (strips->keys[bin].hi >= allowed.lo && strips->keys[bin].lo <= allowed.hi)
			total += weights[bin];
	for (int bin = 0; total > 0 && bin < strips->nbins; bin++)
		add_bin(&profile, kind, strips->keys[bin], allowed, null,
				(Piece){.weight = weights[bin] * (part->share / total),
						.length = sums[bin] * (part->share / total)},
				PIECE_SHARE * part->share);
	return profile;
}

/* The weight of the values that are less than a finite one. */
static double
weight_before(const Profile *profile, double value)
{
	const Piece *piece = profile->pieces;

	if (profile->n == 0 || value <= piece->lo)
		return profile->lowest;
	for (int n = profile->n; n > 1; n -= n / 2)
		piece += piece[n / 2].lo < value ? n / 2 : 0;
	return profile->lowest + piece->before +
		   piece->weight * (value >= piece->hi ? 1 : (value - piece->lo) / (piece->hi - piece->lo));
}

/* The weight of the pairs in which the value is less than the bound, or "or_equal" to it. */
static double
pairs_before(const Profile *values, const Profile *bounds, bool or_equal)
{
	double pairs =
		bounds->highest * (values->lowest + values->finite + or_equal * values->highest) +
		bounds->lowest * or_equal * values->lowest;

	for (const Piece *piece = bounds->pieces; piece < bounds->pieces + bounds->n; piece++)
		pairs += piece->weight * weight_before(values, piece->lo / 2 + piece->hi / 2 +
														   (or_equal - 0.5) * values->step);
	return pairs;
}

/* The periods of a piece reach over its own width or their length, whichever is the greater. */
static double
pairs_by_length(const Profile *values, const Profile *starts, const Periods *periods)
{
	double pairs = 0;

	for (const Piece *piece = starts->pieces; piece < starts->pieces + starts->n; piece++)
	{
		double length = piece->length / piece->weight +
						(1 - periods->open_start - periods->open_end) * values->step;
		double reach = MAX_OF(length, piece->hi - piece->lo);
		double middle =
			piece->lo / 2 + piece->hi / 2 + (periods->open_start - 0.5) * values->step + length / 2;

		if (length > 0)
			pairs += piece->weight * length / reach *
					 (weight_before(values, middle + reach / 2) -
					  weight_before(values, middle - reach / 2));
	}
	return pairs;
}

/* The chance that a value is in a period.  With "finite", no period is unbounded. */
static double
pairs_within(const Profile *values, int nprofiles, const Periods *periods, bool finite,
			 StripsFinder strips_of)
{
	const JoinTable *table = periods->table;
	double total = 0;

	for (const Part *part = table->parts; part < table->parts + table->nparts; part++)
	{
		const Spectrum *spectrum = part->spectrum;
		int p = pair_of_columns(spectrum, periods->columns);
		bool is_thin = finite && spectrum->pairs[p].thin;
		Profile starts =
			profile_of(table, part, strips_of(spectrum, periods->columns.start), KEY_NEG_INF,
					   finite ? strips_of(spectrum, spectrum->ncolumns + p) : NULL);
		double pairs = 0;

		host_poll();
		if (!is_thin)
		{
			Profile ends = profile_of(table, part, strips_of(spectrum, periods->columns.end),
									  KEY_POS_INF, NULL);

			for (int i = 0; i < nprofiles; i++)
				pairs += pairs_before(&values[i], &ends, !periods->open_end) -
						 pairs_before(&values[i], &starts, periods->open_start);
		}
		if (finite && pairs < LEAST_DIFFERENCE * part->share)
		{
			pairs = 0;
			for (int i = 0; i < nprofiles; i++)
				pairs += pairs_by_length(&values[i], &starts, periods);
			pairs = fmin(pairs, (double) spectrum->pairs[p].depth * part->share / part->block_rows);
		}
		total += fmax(pairs, 0);
	}
	return total;
}

static bool
all_finite(const Periods *periods)
{
	for (int p = 0; p < periods->table->nparts; p++)
		for (int side = 0; side < 2; side++)
		{
			const Axis *axis =
				&periods->table->parts[p]
					 .spectrum->axes[side ? periods->columns.end : periods->columns.start];

			if (!key_is_finite(axis->keys[0]) || !key_is_finite(axis->keys[axis->nknots - 1]))
				return false;
		}
	return true;
}

static Region *
both_in(Link columns, KeySet set)
{
	return region_and(region_of(columns.start, set), region_of(columns.end, set));
}

/* The chance that a period of "inner" starts within one of "outer". */
static double
starts_within(const Periods *inner, const Periods *outer, StripsFinder strips_of)
{
	int n = inner->table->nparts;
	Profile *values = NEW_ARRAY(Profile, n);
	KeySet bounds = keyset_range(KEY_NEG_INF, KEY_POS_INF);
	Region *finite = both_in(outer->columns, keyset_finite);
	Periods some = *outer;
	JoinTable narrow;
	double chance;

	for (const Part *part = inner->table->parts; part < inner->table->parts + n; part++)
		values[part - inner->table->parts] =
			profile_of(inner->table, part, strips_of(part->spectrum, inner->columns.start),
					   inner->null_is_unbounded ? KEY_NEG_INF : KEY_NULL, NULL);
	if (all_finite(outer))
		return pairs_within(values, n, outer, true, strips_of);

	/* A few unbounded periods would swamp the mean length of the others. */
	some.table = &narrow;
	narrow = table_narrow(outer->table, finite);
	chance = pairs_within(values, n, &some, true, strips_of);
	if (outer->null_is_unbounded)
		bounds = keyset_union(bounds, keyset_null);
	narrow =
		table_narrow(outer->table, region_and(both_in(outer->columns, bounds), region_not(finite)));
	return chance + pairs_within(values, n, &some, false, strips_of);
}

/*
 * The chance that two periods overlap.  Either one starts within the other, or the other starts
 * later and within the first.  "a" may be of plain values.
 */
double
periods_selectivity(const Periods *a, const Periods *b, StripsFinder strips_of)
{
	Periods after_start = *a;
	double chance = starts_within(a, b, strips_of);

	after_start.open_start = true;
	if (a->columns.start != a->columns.end)
		chance += starts_within(b, &after_start, strips_of);
	return MIN_OF(chance, 1);
}
