/*
 * spectrum.c
 *		What can be done with a whole spectrum, whichever its method.
 */
#include "spectrum/spectrum.h"

/* Shares of the rows, each of which alone brings the drift to its limit. */
#define BLURRED_LIMIT 0.01
#define IMBALANCE_LIMIT 0.05
#define GROWN_LIMIT 0.45
#define PLACED_LIMIT 2.0

Spectrum *
spectrum_new(Method method, int ncolumns, int npairs)
{
	Spectrum *spectrum = NEW_ZEROED(Spectrum, 1);

	spectrum->method = method;
	spectrum->ncolumns = ncolumns;
	spectrum->npairs = npairs;
	spectrum->loose = points_new(ncolumns);
	spectrum->blocks.naxes = ncolumns + npairs;
	spectrum->blocks.axes = spectrum->axes;
	spectrum->classic.grid.naxes = ncolumns;
	spectrum->classic.axes = spectrum->axes;
	return spectrum;
}

/* Must be called before blocks are cut. */
void
spectrum_mark_thin_pairs(Spectrum *spectrum)
{
	for (int p = 0; p < spectrum->npairs; p++)
	{
		Link link = spectrum->pairs[p].link;

		if (!spectrum->pairs[p].thin)
			continue;
		spectrum->blocks.paired[link.start] |= SLOT_BIT(link.end);
		spectrum->blocks.paired[link.end] |= SLOT_BIT(link.start);
	}
}

/* Leaves the basis, with no rows in it. */
void
spectrum_clear(Spectrum *spectrum)
{
	if (spectrum->method == METHOD_BLOCKS)
		blocks_clear(&spectrum->blocks);
	combinations_clear(&spectrum->combinations);
	census_clear(&spectrum->census);
	for (int t = 0; t < spectrum->classic.nterms; t++)
		spectrum->classic.coefficients[t] = 0;
	spectrum->classic.rows = 0;
	spectrum->loose.n = 0;
	spectrum->loose.blurred = 0;
	spectrum->placed = 0;
	spectrum->grown = 0;
	spectrum->ranks_exact = false;
	spectrum->moving_axes = 0;
}

bool
spectrum_same_basis(const Spectrum *a, const Spectrum *b)
{
	if (a->method != b->method || a->ncolumns != b->ncolumns || a->npairs != b->npairs ||
		!combinations_same_basis(&a->combinations, &b->combinations))
		return false;
	for (int p = 0; p < a->npairs; p++)
		if (memcmp(&a->pairs[p].link, &b->pairs[p].link, sizeof(Link)) != 0)
			return false;
	for (int axis = 0; axis < spectrum_naxes(a); axis++)
		if (!axis_equal(&a->axes[axis], &b->axes[axis]))
			return false;
	return a->method == METHOD_BLOCKS ? blocks_same_basis(&a->blocks, &b->blocks)
									  : classic_same_basis(&a->classic, &b->classic);
}

/* Adds or, with a sign of -1, subtracts a spectrum that has the same basis. */
void
spectrum_add(Spectrum *into, const Spectrum *other, int sign)
{
	blocks_add(&into->blocks, &other->blocks, sign);
	combinations_add(&into->combinations, &other->combinations, sign);
	exclusions_keep_common(&into->exclusions, &other->exclusions);
	into->census.state = CENSUS_NONE; /* distinct values do not add up */
	for (int t = 0; t < into->classic.nterms; t++)
		into->classic.coefficients[t] += sign * other->classic.coefficients[t];
	into->classic.rows += sign * other->classic.rows;
	points_append(&into->loose, &other->loose, sign);
	points_cancel(&into->loose);
	points_thin(&into->loose, MAX_POINTS);
	into->placed = MIN_OF(into->placed + other->placed, MAX_ROWS);
	into->grown = MIN_OF(into->grown + other->grown, MAX_ROWS);
	into->ranks_exact &= other->ranks_exact;
	into->moving_axes &= other->moving_axes;
}

int64_t
spectrum_rows(const Spectrum *spectrum)
{
	return spectrum->classic.rows + blocks_rows(&spectrum->blocks) + points_total(&spectrum->loose);
}

/*
 * How far writes have taken the spectrum from what a new fit would be.  It loses by rows that
 * thinning has blurred, and by rows gathering in some blocks, whose series were chosen for other
 * rows.  It loses slowly as the table outgrows the blocks that the build made, or shrinks, and
 * hardly at all by turnover.  A classic spectrum's sums stay exact, and lose nothing.
 */
double
spectrum_drift(const Spectrum *spectrum)
{
	const Blocks *blocks = &spectrum->blocks;
	double rows = (double) MAX_OF(spectrum_rows(spectrum), 1);
	double drift = (double) spectrum->loose.blurred / rows / BLURRED_LIMIT;
	double written = (double) (spectrum->placed + points_gross(&spectrum->loose));
	double resized = fabs(rows - blocks_sampled(blocks) * blocks->unit);

	if (spectrum->method == METHOD_CLASSIC)
		return drift;
	drift = MAX_OF(drift, census_drift(&spectrum->census));
	if (spectrum->placed > 0)
		drift = fmax(drift, blocks_imbalance(blocks, spectrum->placed) / IMBALANCE_LIMIT);
	drift = fmax(drift, ((double) spectrum->grown + fmin(resized, written)) / rows / GROWN_LIMIT);
	return fmax(drift, written / rows / PLACED_LIMIT);
}
