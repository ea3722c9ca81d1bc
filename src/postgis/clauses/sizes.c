/*
 * sizes.c
 *		Classes of size, from a statistic's axes and from the rows that are not in those yet.
 */
#include "postgis/clauses/sizes.h"

#include "postgis/shape_keys.h"

/* Sizes are first counted in two bins for each power of two, by the leading bits of their keys. */
#define BINS 128
#define BIN_SHIFT 51
#define FIRST_BIN ((1023 - 36) * 2) /* this one is kept for points */

/*
 * A few of the largest shapes are left out of the means: this many, or this share if that is fewer.
 * They are often freaks, such as a country whose box spans the map for an island past the date
 * line.
 */
#define FREAKS 3
#define FREAK_SHARE 0.01

/* Of its box, for a shape that is not hollow. */
#define FILLED_SHARE 0.8

/* Of its box's breadth, as seen from a random side. */
#define BREADTH_SHARE 0.85

#define ALL_SIZES                                                                                  \
	{                                                                                              \
		KEY_NEG_INF + 1, KEY_POS_INF - 1                                                           \
	}

const Sizes sizes_of_points = {.n = 1, .classes = {{ALL_SIZES}}};

static int
bin_of(Key size)
{
	return size <= 0 ? 0 : (int) CLAMP((size >> BIN_SHIFT) - FIRST_BIN, 1, BINS - 1);
}

/* For any bin but the first; and for one past the last. */
static Key
start_of_bin(int bin)
{
	return bin == 1 ? 1 : bin == BINS ? KEY_POS_INF : (Key) (bin + FIRST_BIN) << BIN_SHIFT;
}

static void
count_size(SizeClass *bins, double size, double rows)
{
	SizeClass *bin = &bins[bin_of(key_from_real(size))];

	size = CLAMP(size, 0, 1e100);
	bin->rows += rows;
	bin->sum += rows * size;
	bin->sum_of_squares += rows * size * size;
}

static void
count_form(Sizes *sums, Key key, double rows)
{
	ShapeForm form = shape_form(key);
	double box_area = form.width * (1 - form.width);

	sums->width += rows * form.width;
	sums->box_area += rows * box_area;
	sums->own_area += form.hollow ? 0 : rows * box_area * FILLED_SHARE;
}

static double
size_at(const Axis *axis, int knot)
{
	return key_to_double(KEYS_REAL, axis->keys[knot]);
}

/* The first of some knots whose cell ends at or beyond a position. */
static int
knot_reaching(const Axis *axis, int first, int last, double position)
{
	while (first < last)
	{
		int middle = (first + last) / 2;

		if (axis->edges[axis->knots[middle].cell + 1] < position)
			first = middle + 1;
		else
			last = middle;
	}
	return first;
}

static void
count_axes(const Spectrum *spectrum, int first_part, SizeClass *bins, Sizes *sums)
{
	const Axis *sizes = &spectrum->axes[first_part + SHAPE_SIZE];
	const Axis *forms = &spectrum->axes[first_part + SHAPE_FORM];
	double unit = spectrum->lanes->rows / Max(axis_width(sizes), 1);

	/* The knots of one bin count together, at their median. */
	for (int first = 0, last; first < sizes->nknots && key_is_finite(sizes->keys[first]);
		 first = last + 1)
	{
		double from = sizes->edges[sizes->knots[first].cell];
		double to;

		last = axis_find_knot(sizes, start_of_bin(bin_of(sizes->keys[first]) + 1) - 1);
		to = sizes->edges[sizes->knots[last].cell + 1];
		count_size(bins, size_at(sizes, knot_reaching(sizes, first, last, (from + to) / 2)),
				   unit * (to - from));
		if (sizes->knots[last].gap_width > 0)
			count_size(bins, size_at(sizes, last) / 2 + size_at(sizes, last + 1) / 2,
					   unit * sizes->knots[last].gap_width);
	}

	/* Points have the form 0 too. */
	for (int k = 0; k < forms->nknots && key_is_finite(forms->keys[k]); k++)
		count_form(sums, forms->keys[k],
				   fmax(unit * ((double) forms->knots[k].width + forms->knots[k].gap_width) -
							(forms->keys[k] == 0 ? bins[0].rows : 0),
						0));
}

static void
count_new_rows(const Points *points, int first_part, SizeClass *bins, Sizes *sums)
{
	for (int i = 0; i < points->n; i++)
	{
		const Key *keys = point_keys(points, i) + first_part;

		if (points->weights[i] <= 0 || !key_is_finite(keys[SHAPE_SIZE]))
			continue;
		count_size(bins, key_to_double(KEYS_REAL, keys[SHAPE_SIZE]), (double) points->weights[i]);
		if (keys[SHAPE_SIZE] > 0 && key_is_finite(keys[SHAPE_FORM]))
			count_form(sums, keys[SHAPE_FORM], (double) points->weights[i]);
	}
}

/* Makes one class of the one at a position and the next. */
static void
join_classes(SizeClass *classes, int *n, int at)
{
	classes[at].keys.hi = classes[at + 1].keys.hi;
	classes[at].rows += classes[at + 1].rows;
	classes[at].sum += classes[at + 1].sum;
	classes[at].sum_of_squares += classes[at + 1].sum_of_squares;
	memmove(&classes[at + 1], &classes[at + 2], (--*n - at - 1) * sizeof(SizeClass));
}

/*
 * The harm in taking two neighbours for alike.  A large window meets shapes in proportion to their
 * number, and a small one to their area, whose mean over all rows is given.
 */
static double
cost_of_joining(const SizeClass *pair, double area)
{
	double small = mean_size(&pair[0]);
	double large = mean_size(&pair[1]);
	double a = pair[0].rows + pair[0].sum_of_squares / area;
	double b = pair[1].rows + pair[1].sum_of_squares / area;

	return small > 0 ? a * b / (a + b) * (large - small) * (large - small) / (large * small)
					 : INFINITY;
}

static void
forget_largest(SizeClass *bins, double rows)
{
	for (int b = BINS - 1; b > 0 && bins[b].rows <= rows; b--)
	{
		rows -= bins[b].rows;
		bins[b].rows = 0;
	}
}

static void
choose_classes(SizeClass *bins, Sizes *sizes)
{
	double rows = 0;
	double area = 0;
	int n = 0;

	for (int b = 0; b < BINS; b++)
		if (bins[b].rows > 0)
		{
			rows += bins[b].rows;
			area += bins[b].sum_of_squares;
			bins[n] = bins[b];
			bins[n].keys = (KeyRange) ALL_SIZES;
			if (n > 0)
			{
				bins[n].keys.lo = start_of_bin(b);
				bins[n - 1].keys.hi = bins[n].keys.lo - 1;
			}
			n++;
		}
	while (n > MAX_SIZE_CLASSES)
	{
		int best = 0;
		double least = INFINITY;

		for (int i = 0; i + 1 < n; i++)
		{
			double cost = cost_of_joining(&bins[i], area / rows);

			best = cost < least ? i : best;
			least = Min(cost, least);
		}
		join_classes(bins, &n, best);
	}
	memcpy(sizes->classes, bins, n * sizeof(SizeClass));
	sizes->n = Max(n, 1);
}

/* Returns false if they are not known: the axes of the classic method do not count rows. */
bool
sizes_of_column(const Current *current, int first_part, Sizes *sizes)
{
	const Spectrum *spectrum = current->spectrum;
	const Axis *axis = &spectrum->axes[first_part + SHAPE_SIZE];
	int largest = axis_find_knot(axis, KEY_POS_INF - 1);
	List *pending = current_pending_points(current);
	SizeClass bins[BINS] = {0};
	double rows = 0;
	ListCell *cell;

	*sizes = sizes_of_points;
	if (spectrum->method != METHOD_BLOCKS)
		return largest >= 0 && axis->keys[largest] == 0;
	count_axes(spectrum, first_part, bins, sizes);
	count_new_rows(&spectrum->loose, first_part, bins, sizes);
	foreach(cell, pending)
		count_new_rows(lfirst(cell), first_part, bins, sizes);
	for (int b = 1; b < BINS; b++)
		rows += bins[b].rows;
	if (rows > 0)
	{
		sizes->width = fmin(sizes->width / rows, 1);
		sizes->box_area /= rows;
		sizes->own_area /= rows;
		forget_largest(bins, Min(FREAKS, FREAK_SHARE * rows));
		choose_classes(bins, sizes);
	}
	return true;
}

/* Makes one class of all that are smaller than some size. */
void
sizes_join_below(Sizes *sizes, double size)
{
	while (sizes->n > 1 && mean_size(&sizes->classes[1]) < size)
		join_classes(sizes->classes, &sizes->n, 0);
}

/*
 * The box that meets a window of some width and height as often as a class's shapes do, or as their
 * boxes do.  A shape w wide and h high meets it from an area of
 *
 *		width * height + width * h + height * w + its own area
 *
 * so beside a small window a line counts for much less than its box.
 */
Reach
typical_reach(const Sizes *sizes, const SizeClass *size_class, bool of_boxes, double width,
			  double height)
{
	double w = 4 * mean_size(size_class) * sizes->width;
	double h = 4 * mean_size(size_class) - w;
	double sides = width * h + height * w;
	double added;
	double scale;

	if (w + h == 0)
		return (Reach){0};
	added = 16 * size_class->sum_of_squares / size_class->rows; /* the mean of (w + h) squared */
	added = of_boxes ? sides + added * sizes->box_area
					 : BREADTH_SHARE * sides + added * sizes->own_area;

	/* This solves (width + scale * w) * (height + scale * h) = width * height + added. */
	scale = 2 * added / (sides + sqrt(sides * sides + 4 * w * h * added));
	return isfinite(scale) ? (Reach){scale * w / 2, scale * h / 2, 0} : (Reach){0};
}
