/*
 * sizes.c
 *		Classes of size, from a statistic's axes and from the rows that are not in those yet.
 */
#include "postgis/clauses/sizes.h"

#include "postgis/shape_keys.h"

/* Sizes are first counted by their binary exponent, which is the leading bits of their keys. */
#define BINS 64
#define EXPONENT_SHIFT 52
#define LEAST_EXPONENT (1023 - 36) /* the bin for it is kept for points */

/* Of its box, for a shape that is not hollow. */
#define FILLED_SHARE 0.8

#define ALL_SIZES                                                                                  \
	{                                                                                              \
		KEY_NEG_INF + 1, KEY_POS_INF - 1                                                           \
	}

const Sizes sizes_of_points = {.n = 1, .classes = {{ALL_SIZES}}};

static void
count_size(SizeClass *bins, Key key, double rows)
{
	double size = fmin(key_to_double(KEYS_REAL, key), 1e100);
	SizeClass *bin =
		&bins[key <= 0 ? 0 : CLAMP((key >> EXPONENT_SHIFT) - LEAST_EXPONENT, 1, BINS - 1)];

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

static void
count_axes(const Spectrum *spectrum, int first_part, SizeClass *bins, Sizes *sums)
{
	const Axis *sizes = &spectrum->axes[first_part + SHAPE_SIZE];
	const Axis *forms = &spectrum->axes[first_part + SHAPE_FORM];
	double unit = spectrum->lanes->rows / Max(axis_width(sizes), 1);

	for (int k = 0; k < sizes->nknots && key_is_finite(sizes->keys[k]); k++)
	{
		count_size(bins, sizes->keys[k], unit * sizes->knots[k].width);
		if (sizes->knots[k].gap_width > 0)
			count_size(bins,
					   key_from_real(key_to_double(KEYS_REAL, sizes->keys[k]) / 2 +
									 key_to_double(KEYS_REAL, sizes->keys[k + 1]) / 2),
					   unit * sizes->knots[k].gap_width);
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
		count_size(bins, keys[SHAPE_SIZE], (double) points->weights[i]);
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

/* The harm in taking two neighbours for alike.  A few large shapes count for much. */
static double
cost_of_joining(const SizeClass *pair)
{
	return pair[0].sum > 0 ? log(mean_size(&pair[1]) / mean_size(&pair[0])) *
								 sqrt(sqrt(Min(pair[0].rows, pair[1].rows)))
						   : INFINITY;
}

static void
choose_classes(SizeClass *bins, Sizes *sizes)
{
	int n = 0;

	for (int b = 0; b < BINS; b++)
		if (bins[b].rows > 0)
		{
			bins[n] = bins[b];
			bins[n].keys = (KeyRange) ALL_SIZES;
			if (n > 0)
			{
				bins[n].keys.lo = b == 1 ? 1 : (Key) (b + LEAST_EXPONENT) << EXPONENT_SHIFT;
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
			double cost = cost_of_joining(&bins[i]);

			best = cost < least ? i : best;
			least = fmin(cost, least);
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
typical_reach(const Sizes *sizes, const SizeClass *class, bool of_boxes, double width,
			  double height)
{
	double w = 4 * mean_size(class) * sizes->width;
	double h = 4 * mean_size(class) - w;
	double sides = width * h + height * w;
	double added;
	double scale;

	if (w + h == 0)
		return (Reach){0};
	added = sides + 16 * class->sum_of_squares / class->rows *
						(of_boxes ? sizes->box_area : sizes->own_area);

	/* This solves (width + scale * w) * (height + scale * h) = width * height + added. */
	scale = 2 * added / (sides + sqrt(sides * sides + 4 * w * h * added));
	return isfinite(scale) ? (Reach){scale * w / 2, scale * h / 2, 0} : (Reach){0};
}
