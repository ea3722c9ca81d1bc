/*
 * strips.c
 *		Cutting an axis into bins, and each block's side into strips.
 */
#include "spectrum/joins/strips.h"

#include <float.h>

/* Bins end at this many even steps, and at both ends of any side that is narrower than a few. */
#define EVEN_BINS 256
#define NARROW_STEPS 2

/* For a series of cosines.  More cost time in every plan, and make little difference. */
#define MOST_STRIPS 4

/* A series may ring below zero, but a strip is never given less than this of its even share. */
#define LEAST_DENSITY 0.05

/* The axis is trusted over the blocks until this share of the rows has been written. */
#define FRESH_SHARE 0.02
#define FITTING_ROUNDS 3

/* Some bins, over which a share of a block's rows is spread evenly. */
typedef struct Strip
{
	int first_bin;
	int end_bin; /* the one after its last */
	double share;
} Strip;

/* The strips of all blocks, while the steps are being made. */
typedef struct Cutting
{
	Strip *strips;
	int *starts; /* the first strip of each block, and one more */
} Cutting;

/* Sets the bins, and returns the bin of each cell. */
static int *
cut_bins(Strips *strips, int a)
{
	const Blocks *blocks = &strips->spectrum->blocks;
	const Axis *axis = strips->axis;
	int *bin_at = NEW_ZEROED(int, axis->ncells + 1);
	double step = axis_is_tallied(axis) ? 0 : axis_width(axis) / EVEN_BINS;
	double start = -INFINITY;

	for (int b = 0; b < blocks->n; b++)
	{
		Side side = block_sides(blocks, b)[a];

		if (axis->edges[side.last + 1] - axis->edges[side.first] < NARROW_STEPS * step)
			bin_at[side.first] = bin_at[side.last + 1] = 1;
	}
	for (int k = 0; k < axis->nknots; k++)
		if (!key_is_finite(axis->keys[k]))
			bin_at[axis->knots[k].cell] = bin_at[axis->knots[k].cell + 1] = 1;
	strips->first_cells = NEW_ARRAY(int, axis->ncells + 1);
	for (int cell = 0; cell < axis->ncells; cell++)
	{
		if (bin_at[cell] || axis->edges[cell + 1] - start > step)
		{
			start = axis->edges[cell];
			strips->first_cells[strips->nbins++] = cell;
		}
		bin_at[cell] = strips->nbins - 1;
	}
	strips->first_cells[strips->nbins] = axis->ncells;
	return bin_at;
}

static void
find_bin_keys(Strips *strips)
{
	const Axis *axis = strips->axis;

	strips->keys = NEW_ARRAY(KeyRange, strips->nbins);
	for (int bin = 0, k = 0; bin < strips->nbins; bin++)
	{
		int last = strips->first_cells[bin + 1] - 1;

		while (k + 1 < axis->nknots && axis->knots[k + 1].cell <= strips->first_cells[bin])
			k++;
		strips->keys[bin].lo = axis->keys[k] + (axis->knots[k].cell < strips->first_cells[bin]);
		while (k + 1 < axis->nknots && axis->knots[k + 1].cell <= last)
			k++;
		strips->keys[bin].hi = axis->knots[k].cell < last ? axis->keys[k + 1] - 1 : axis->keys[k];
	}
}

static double
bin_edge(const Strips *strips, int bin)
{
	return strips->axis->edges[strips->first_cells[bin]];
}

/* The share of a block's rows that lies before a bin, by its series. */
static double
share_before(const Strips *strips, const LaneGroup *group, int a, int b, int bin)
{
	const GroupAxis *shape = &group->axes[a];
	const Fractions *terms = group->terms + shape->first_term;
	int lane = b % LANES;
	int order = block_sides(&strips->spectrum->blocks, b)[a].order;
	double share = (bin_edge(strips, bin) - shape->lo[lane]) / (shape->hi[lane] - shape->lo[lane]);
	double sine;
	double last_sine = 0;
	double step;

	if (axis_is_tallied(strips->axis))
		return terms[strips->first_cells[bin] - shape->first_cell].lane[lane] / FRACTION_ONE;
	if (share >= 1)
		return 1;

	/* Chebyshev's recurrence gives sin(u pi x) for u = 1, 2, ... */
	sine = sin(PI * share);
	step = 2 * cos(PI * share);
	for (int u = 1; u <= order; u++)
	{
		double next = step * sine - last_sine;

		share += 2 * (terms[u - 1].lane[lane] / FRACTION_ONE) * sine / (u * PI);
		last_sine = sine;
		sine = next;
	}
	return share;
}

/* Writes a block's strips, and returns their number. */
static int
cut_side(const Strips *strips, int a, int b, const int *bin_at, Strip *out)
{
	const Lanes *lanes = strips->spectrum->lanes;
	const LaneGroup *group =
		lanes->groups[b / LANES] ? lanes->groups[b / LANES] : lanes_lay_out(lanes, b / LANES);
	Side side = block_sides(lanes->blocks, b)[a];
	bool tallied = axis_is_tallied(strips->axis);
	int end = bin_at[side.last] + 1;
	double start = bin_edge(strips, bin_at[side.first]);
	double width = bin_edge(strips, end) - start;
	double before = 0;
	double total = 0;
	int wanted = MIN_OF(side.order + 1, MOST_STRIPS);
	int n = 0;

	for (int first = bin_at[side.first], next; first < end; first = next)
	{
		double limit = start + width * (n + 1) / wanted;
		double through;
		double share;

		next = first + 1;
		while (!tallied && next < end &&
			   (bin_edge(strips, next) + bin_edge(strips, next + 1)) / 2 < limit)
			next++;
		through = share_before(strips, group, a, b, next);
		share = MAX_OF(through - before,
					   tallied ? 0
							   : LEAST_DENSITY *
									 (bin_edge(strips, next) - bin_edge(strips, first)) / width);
		before = through;
		total += share;
		out[n++] = (Strip){first, next, share};
	}
	for (int i = 0; i < n; i++)
		out[i].share /= total;
	return n;
}

static Cutting
cut_sides(const Strips *strips, int a, const int *bin_at)
{
	const Blocks *blocks = &strips->spectrum->blocks;
	int nblocks = padded_blocks(strips->spectrum);
	Cutting cutting = {NULL, NEW_ZEROED(int, nblocks + 1)};
	int room = 0;

	for (int b = 0; b < blocks->n; b++)
		room += block_sides(blocks, b)[a].order + 1;
	cutting.strips = NEW_ARRAY(Strip, room);
	for (int b = 0; b < nblocks; b++)
	{
		Strip *first = cutting.strips + cutting.starts[b];

		host_poll();
		cutting.starts[b + 1] =
			cutting.starts[b] + (b < blocks->n ? cut_side(strips, a, b, bin_at, first) : 0);
	}
	return cutting;
}

/*
 * Writes the steps of a block's "n" strips.  The densities are rounded so that their differences
 * are exact as floats; otherwise a little of a narrow block would be left all along the axis.
 */
static void
steps_of_block(const Strip *strips, int n, const double *edges, int lane, Step *steps)
{
	double densities[MAX_TALLY_CELLS + 1];
	double highest = 0;
	double grain;
	double before = 0;

	for (int i = 0; i < n; i++)
	{
		densities[i] = strips[i].share / (edges[strips[i].end_bin] - edges[strips[i].first_bin]);
		highest = MAX_OF(highest, densities[i]);
	}
	grain = ldexp(1, ilogb(highest) - (FLT_MANT_DIG - 2));
	for (int i = 0; i <= n; i++)
	{
		double density = i < n ? (double) (int) (densities[i] / grain) * grain : 0;

		steps[i] = (Step){(uint16_t) (i < n ? strips[i].first_bin : strips[n - 1].end_bin),
						  (uint16_t) lane, (float) (density - before)};
		before = density;
	}
}

/*
 * The blocks of a group take turns, so that the processor need not wait for one sum after
 * another.
 */
static void
make_steps(Strips *strips, const Cutting *cutting)
{
	double *edges = NEW_ZEROED(double, strips->nbins + 1);
	int n = 0;

	for (int bin = 0; bin < strips->nbins; bin++)
		edges[bin + 1] = edges[bin] + strips->widths[bin];
	for (int group = 0; group < strips->spectrum->lanes->ngroups; group++)
	{
		const int *starts = cutting->starts + (size_t) group * LANES;
		Step steps[LANES][MAX_TALLY_CELLS + 2];
		int counts[LANES];
		int most = 0;

		for (int lane = 0; lane < LANES; lane++)
		{
			int nstrips = starts[lane + 1] - starts[lane];

			if (nstrips > 0)
				steps_of_block(cutting->strips + starts[lane], nstrips, edges, lane, steps[lane]);
			counts[lane] = nstrips + (nstrips > 0);
			most = MAX_OF(most, counts[lane]);
		}
		for (int i = 0; i < most; i++)
			for (int lane = 0; lane < LANES; lane++)
				if (i < counts[lane] && steps[lane][i].change != 0)
					strips->steps[n++] = steps[lane][i];
		strips->group_starts[group + 1] = n;
	}
	host_free(edges);
}

/*
 * The axis knows the rows of each bin better than the blocks' short series do.  So bins to which
 * the blocks together give too few rows are widened, and those that get too many are narrowed.
 */
static void
fit_steps(Strips *strips, const Cutting *cutting)
{
	const Spectrum *spectrum = strips->spectrum;
	double *by_block = NEW_ZEROED(double, padded_blocks(spectrum));
	double unit = spectrum->lanes->rows / axis_width(strips->axis);
	bool fresh = (double) spectrum->placed <= FRESH_SHARE * spectrum->lanes->rows;

	for (int b = 0; b < spectrum->blocks.n; b++)
		by_block[b] = (double) MAX_OF(spectrum->blocks.blocks[b].rows, 0);
	strips->steps = NEW_ARRAY(Step, cutting->starts[spectrum->blocks.n] + spectrum->blocks.n);
	strips->group_starts = NEW_ZEROED(int, spectrum->lanes->ngroups + 1);
	strips->rows = NEW_ARRAY(double, strips->nbins + 1);
	for (int round = 0;; round++)
	{
		make_steps(strips, cutting);
		strips_spread(strips, by_block, strips->rows);
		if (!fresh || round == FITTING_ROUNDS)
			break;
		for (int bin = 0; bin < strips->nbins; bin++)
		{
			double wanted = unit * (bin_edge(strips, bin + 1) - bin_edge(strips, bin));

			if (strips->rows[bin] > 0)
				strips->widths[bin] *= CLAMP(wanted / strips->rows[bin], 0.1, 10);
		}
	}
	host_free(by_block);
}

/* For a prepared spectrum of the block method that has rows.  It must outlast the result. */
Strips *
strips_new(const Spectrum *spectrum, int a)
{
	Strips *strips = NEW_ZEROED(Strips, 1);
	const Axis *axis = &spectrum->axes[a];
	Cutting cutting;
	int *bin_at;

	strips->spectrum = spectrum;
	strips->axis = axis;
	bin_at = cut_bins(strips, a);
	if (axis->kind != KEYS_CATEGORY)
		find_bin_keys(strips);
	strips->widths = NEW_ARRAY(double, strips->nbins);
	for (int bin = 0; bin < strips->nbins; bin++)
		strips->widths[bin] = bin_edge(strips, bin + 1) - bin_edge(strips, bin);
	cutting = cut_sides(strips, a, bin_at);
	fit_steps(strips, &cutting);
	host_free(cutting.strips);
	host_free(cutting.starts);
	host_free(bin_at);
	for (int b = 0; b < spectrum->blocks.n; b++)
	{
		Side side = block_sides(&spectrum->blocks, b)[a];

		strips->narrowness +=
			(double) spectrum->blocks.blocks[b].rows / spectrum->lanes->rows *
			log(axis_width(axis) / (axis->edges[side.last + 1] - axis->edges[side.first]));
	}
	return strips;
}

/* Shares out each block's weight among the bins.  "by_bin" needs room for one more than those. */
void
strips_spread(const Strips *strips, const double *by_block, double *by_bin)
{
	double density = 0;

	memset(by_bin, 0, (strips->nbins + 1) * sizeof(double));
	for (int group = 0; group < strips->spectrum->lanes->ngroups; group++, by_block += LANES)
	{
		const Step *end = strips->steps + strips->group_starts[group + 1];

		if (sum_of(by_block, LANES) != 0)
			for (const Step *step = strips->steps + strips->group_starts[group]; step < end; step++)
				by_bin[step->bin] += by_block[step->lane] * step->change;
	}
	for (int bin = 0; bin < strips->nbins; bin++)
	{
		density += by_bin[bin];
		by_bin[bin] = fabs(density) * strips->widths[bin];
	}
}

/*
 * Sets each block's mean, over its rows, of the value of their bin; or 0 for some of the blocks
 * that have no weight.  "by_bin" is overwritten, and needs room for one more than the bins.
 */
void
strips_average(const Strips *strips, const double *weights, double *by_bin, double *by_block)
{
	double integral = 0;

	for (int bin = 0; bin < strips->nbins; bin++)
	{
		double area = by_bin[bin] * strips->widths[bin];

		by_bin[bin] = integral;
		integral += area;
	}
	by_bin[strips->nbins] = integral;
	memset(by_block, 0, padded_blocks(strips->spectrum) * sizeof(double));
	for (int group = 0; group < strips->spectrum->lanes->ngroups;
		 group++, weights += LANES, by_block += LANES)
	{
		const Step *end = strips->steps + strips->group_starts[group + 1];

		if (sum_of(weights, LANES) != 0)
			for (const Step *step = strips->steps + strips->group_starts[group]; step < end; step++)
				by_block[step->lane] -= by_bin[step->bin] * step->change;
	}
}
