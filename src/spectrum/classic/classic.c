/*
 * classic.c
 *		The transform, and the two ways back from it: the integral and the bucket sum.
 */
#include "spectrum/classic/classic.h"

#include "spectrum/classic/transform.h"
#include "spectrum/space/priority_queue.h"
#include "spectrum/space/region.h"

/*
 * Starts an empty spectrum on the largest zone with at most "size" members.  The grid must be set.
 */
void
classic_choose_zone(Classic *classic, Zone zone, int size)
{
	int64_t bound = zone_bound(zone, &classic->grid, size);

	classic->indices = NEW_ARRAY(uint16_t, (size_t) size * classic->grid.naxes);
	classic->nterms = zone_list(zone, &classic->grid, bound, size, classic->indices);
	classic->coefficients = NEW_ZEROED(double, classic->nterms);
	classic_prepare(classic);
}

void
classic_prepare(Classic *classic)
{
	int naxes = classic->grid.naxes;
	int highest[MAX_COLUMNS] = {0};

	classic->nfactors = 1;
	for (int t = 0; t < classic->nterms; t++)
	{
		int nfactors = 0;

		for (int a = 0; a < naxes; a++)
		{
			int u = classic->indices[(size_t) t * naxes + a];

			highest[a] = MAX_OF(highest[a], u);
			nfactors += u > 0;
		}
		classic->nfactors = MAX_OF(classic->nfactors, nfactors);
	}
	classic->first_entry[0] = 1;
	for (int a = 0; a < naxes; a++)
		classic->first_entry[a + 1] = classic->first_entry[a] + highest[a];

	classic->factors = NEW_ZEROED(uint16_t, (size_t) classic->nterms * classic->nfactors);
	for (int t = 0; t < classic->nterms; t++)
	{
		uint16_t *factor = classic->factors + (size_t) t * classic->nfactors;

		for (int a = 0; a < naxes; a++)
			if (classic->indices[(size_t) t * naxes + a] > 0)
				*factor++ = (uint16_t) (classic->first_entry[a] +
										classic->indices[(size_t) t * naxes + a] - 1);
	}
}

/* Section 5.5 of the paper.  The first term, which is the row count, always stays. */
void
classic_keep_largest(Classic *classic, int count)
{
	int naxes = classic->grid.naxes;
	Queue queue = queue_new(classic->nterms);
	bool *keep = NEW_ZEROED(bool, classic->nterms);
	int kept = 0;

	for (int t = 0; t < classic->nterms; t++)
		queue_push(&queue, t == 0 ? INFINITY : fabs(classic->coefficients[t]), t);
	for (int i = 0; i < count && queue.n > 0; i++)
		keep[queue_pop(&queue)] = true;
	for (int t = 0; t < classic->nterms; t++)
		if (keep[t])
		{
			memmove(classic->indices + (size_t) kept * naxes, classic->indices + (size_t) t * naxes,
					naxes * sizeof(uint16_t));
			classic->coefficients[kept++] = classic->coefficients[t];
		}
	classic->nterms = kept;
	classic_prepare(classic);
}

/* Finds a row's bucket.  Returns false if the row lies outside the grid. */
bool
classic_bucket(const Classic *classic, const Key *keys, uint16_t *bucket)
{
	for (int a = 0; a < classic->grid.naxes; a++)
	{
		int partitions = classic->grid.partitions[a];
		double position = axis_position(&classic->axes[a], keys[a]);

		if (position < 0)
			return false;
		position *= partitions / axis_width(&classic->axes[a]);
		bucket[a] = (uint16_t) MIN_OF(position, partitions - 1);
	}
	return true;
}

/* The root of the number of buckets: the product of sqrt(2 / N) k(0) over the axes, inverted. */
static double
root_of_buckets(const Classic *classic)
{
	double root = 1;

	for (int a = 0; a < classic->grid.naxes; a++)
		root *= sqrt(classic->grid.partitions[a]);
	return root;
}

/* Adds weighted rows, given by their buckets. */
void
classic_add_buckets(Classic *classic, const uint16_t *buckets, const int64_t *weights, int n)
{
	transform_add(classic, buckets, weights, n, 1 / root_of_buckets(classic));
	for (int i = 0; i < n; i++)
		classic->rows += weights[i];
}

/* Adds share * sqrt(2) * the integral of cos(u pi x) over [lo, hi] to entries u = 1 to n. */
static void
add_integrals(double *entries, int n, double lo, double hi, double share)
{
	double twice_cos[2] = {2 * cos(PI * lo), 2 * cos(PI * hi)};
	double sine[2] = {sin(PI * lo), sin(PI * hi)};
	double previous[2] = {0, 0};

	for (int u = 1; u <= n; u++)
	{
		entries[u - 1] += share * M_SQRT2 * (sine[1] - sine[0]) / (u * PI);
		for (int end = 0; end < 2; end++)
		{
			double next = twice_cos[end] * sine[end] - previous[end];

			previous[end] = sine[end];
			sine[end] = next;
		}
	}
}

/*
 * Formula (2) of the paper, with the factor N1 ... Nk that it omits and that turns the integral
 * into rows.  Each axis's width is taken out of its entries, so that u = 0 needs none.
 */
double
classic_integrate(const Classic *classic, uint32_t axes, const Spans *spans)
{
	double *entries = NEW_ZEROED(double, classic->first_entry[classic->grid.naxes]);
	double volume = 1;
	double rows;

	entries[0] = 1;
	for (int a = 0; a < classic->grid.naxes && volume > 0; a++)
	{
		double width = axis_width(&classic->axes[a]);

		if (!(axes & SLOT_BIT(a)))
			continue;
		volume *= spans[a].n > 0 ? spans[a].width / width : 0;
		for (const Span *span = spans[a].spans; span < spans[a].spans + spans[a].n; span++)
			add_integrals(entries + classic->first_entry[a],
						  classic->first_entry[a + 1] - classic->first_entry[a], span->lo / width,
						  span->hi / width, span->share * width / spans[a].width);
	}
	rows = volume * root_of_buckets(classic) * transform_integrate(classic, entries);
	host_free(entries);
	return rows;
}

/*
 * The paper's other way: invert the transform and add up the buckets in a box, each by the share of
 * it that is covered.  The inverse is separable, so the sum runs along one axis at a time.  This
 * is the integral's cross-check, and shares no code with it.
 */
double
classic_sum_buckets(const Classic *classic, const double *lo, const double *hi)
{
	int naxes = classic->grid.naxes;
	double *along = NEW_ZEROED(double, naxes *MAX_GRID_SIDE);
	double rows = 0;

	for (int a = 0; a < naxes; a++)
	{
		int n = classic->grid.partitions[a];

		host_poll();
		for (int bucket = 0; bucket < n; bucket++)
		{
			double share = MIN_OF(hi[a] * n, bucket + 1) - MAX_OF(lo[a] * n, bucket);

			for (int u = 0; share > 0 && u < n; u++)
				along[a * MAX_GRID_SIDE + u] +=
					share * sqrt((u ? 2.0 : 1.0) / n) * cos((2 * bucket + 1) * u * PI / (2 * n));
		}
	}
	for (int t = 0; t < classic->nterms; t++)
	{
		double term = classic->coefficients[t];

		for (int a = 0; a < naxes; a++)
			term *= along[a * MAX_GRID_SIDE + classic->indices[(size_t) t * naxes + a]];
		rows += term;
	}
	host_free(along);
	return rows;
}

bool
classic_same_basis(const Classic *a, const Classic *b)
{
	return memcmp(a->grid.partitions, b->grid.partitions, a->grid.naxes * sizeof(int)) == 0 &&
		   a->nterms == b->nterms &&
		   memcmp(a->indices, b->indices, sizeof(uint16_t) * a->nterms * a->grid.naxes) == 0;
}
