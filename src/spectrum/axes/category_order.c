/*
 * category_order.c
 *		Ordering the cells of category axes so that neighbours behave alike.
 *
 * Blocks are cut at thresholds, which can part two kinds of value only if each kind lies together.
 * Each value is described by the mean position of its rows on every other axis, and the values are
 * sorted along the first principal component of those descriptions.
 */
#include "spectrum/axes/sample.h"

#define POWER_ITERATIONS 20

/* For each knot's cell, the sums of its rows' positions on the other axes, about their middle. */
static double *
sum_positions(const Axis *axes, int naxes, int own, const int16_t *cells, int nrows)
{
	double *sums = NEW_ZEROED(double, (size_t) axes[own].ncells *naxes);

	for (int r = 0; r < nrows; r++)
	{
		const int16_t *row = cells + (size_t) r * naxes;
		double *sum = sums + (size_t) row[own] * naxes;

		for (int a = 0; a < naxes; a++)
			sum[a] += (double) axes[a].edges[row[a]] + axes[a].edges[row[a] + 1] - nrows;
		sum[own] = 0;
	}
	return sums;
}

/* Shrinks the axes that the values say little about, whose noise would shuffle the order. */
static void
favour_dependent_axes(const Axis *axis, double *sums, int naxes, int nrows)
{
	for (int a = 0; a < naxes; a++)
	{
		double explained = 0;

		for (int cell = 0; cell < axis->nknots; cell++)
			explained += pow(sums[(size_t) cell * naxes + a] / nrows, 2) /
						 (axis->edges[cell + 1] - axis->edges[cell]);
		explained = pow(explained / nrows, 2);
		for (int cell = 0; cell < axis->nknots; cell++)
			sums[(size_t) cell * naxes + a] *= explained;
	}
}

static double
mean_along(const Axis *axis, int cell, const double *sums, const double *direction, int naxes)
{
	double dot = 0;

	for (int a = 0; a < naxes; a++)
		dot += sums[(size_t) cell * naxes + a] * direction[a];
	return dot / (axis->edges[cell + 1] - axis->edges[cell]);
}

static void
principal_component(const Axis *axis, const double *sums, int naxes, double *direction)
{
	for (int a = 0; a < naxes; a++)
		direction[a] = 1 + 0.1 * a;
	for (int step = 0; step < POWER_ITERATIONS; step++)
	{
		double next[MAX_AXES] = {0};
		double length = 0;

		for (int cell = 0; cell < axis->nknots; cell++)
		{
			double along = mean_along(axis, cell, sums, direction, naxes);

			for (int a = 0; a < naxes; a++)
				next[a] += along * sums[(size_t) cell * naxes + a];
		}
		for (int a = 0; a < naxes; a++)
			length += next[a] * next[a];
		for (int a = 0; length > 0 && a < naxes; a++)
			direction[a] = next[a] / sqrt(length);
	}
}

static void
order_category(Axis *axes, int naxes, int own, int16_t *cells, int nrows)
{
	Axis *axis = &axes[own];
	double *sums = sum_positions(axes, naxes, own, cells, nrows);
	double direction[MAX_AXES];
	Key *sorted = NEW_ARRAY(Key, axis->nknots);
	int16_t *renumbered = NEW_ARRAY(int16_t, axis->ncells);

	favour_dependent_axes(axis, sums, naxes, nrows);
	principal_component(axis, sums, naxes, direction);

	/* Sort the scores with each one's cell in the low bits. */
	for (int cell = 0; cell < axis->nknots; cell++)
		sorted[cell] =
			(key_from_real(mean_along(axis, cell, sums, direction, naxes)) & ~(Key) 0xffff) | cell;
	keys_sort(sorted, axis->nknots);

	for (int cell = 0; cell < axis->ncells; cell++)
		renumbered[cell < axis->nknots ? sorted[cell] & 0xffff : cell] = (int16_t) cell;
	for (int k = 0; k < axis->nknots; k++)
		axis->knots[k].cell = renumbered[axis->knots[k].cell];
	for (int r = 0; r < nrows; r++)
		cells[(size_t) r * naxes + own] = renumbered[cells[(size_t) r * naxes + own]];
	axis_finish(axis);
	host_free(sums);
}

/* Renumbers the cells of the axes and of the sample's rows.  Coarse axes lead, fine ones follow. */
void
order_categories(Axis *axes, int naxes, int16_t *cells, int nrows)
{
	for (int size = 2; size <= bit_length(MAX_KNOTS); size++)
		for (int a = 0; a < naxes; a++)
			if (axes[a].kind == KEYS_CATEGORY && bit_length(axes[a].nknots) == size)
			{
				host_poll();
				order_category(axes, naxes, a, cells, nrows);
			}
}
