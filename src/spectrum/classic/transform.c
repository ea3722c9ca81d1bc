/*
 * transform.c
 *		The classic method's inner loops.  See Classic for entries and factors.
 *
 * Each is inlined into one function for any processor and one for AVX2.
 */
#include "spectrum/classic/transform.h"

#include "spectrum/space/processor.h"

#define KERNEL static inline __attribute__((always_inline))
#define DOUBLE_LANES 4

/* Aligned only as its elements are, since the host's allocator promises no more. */
typedef double Doubles
	__attribute__((vector_size(DOUBLE_LANES * sizeof(double)), aligned(8), may_alias));

/* Rows are summed this many vectors at a time, which spreads the cost of walking the terms. */
#define ROW_VECTORS 8
#define ROWS_AT_ONCE (ROW_VECTORS * DOUBLE_LANES)

/* Sets entry u of one axis to sqrt(2) cos(u pi x), for x the middle of each row's bucket. */
KERNEL void
fill_entries(const Classic *classic, int a, const uint16_t *buckets, int nrows, Doubles *entries)
{
	for (int v = 0; v < ROW_VECTORS; v++)
	{
		Doubles step = {0};
		Doubles last = {M_SQRT2, M_SQRT2, M_SQRT2, M_SQRT2};
		Doubles cosine;

		for (int lane = 0; lane < MIN_OF(DOUBLE_LANES, nrows - v * DOUBLE_LANES); lane++)
			step[lane] =
				2 * cos(PI * (buckets[(v * DOUBLE_LANES + lane) * classic->grid.naxes + a] + 0.5) /
						classic->grid.partitions[a]);
		cosine = step * M_SQRT1_2;
		for (int e = classic->first_entry[a]; e < classic->first_entry[a + 1]; e++)
		{
			Doubles next = step * cosine - last;

			entries[e * ROW_VECTORS + v] = cosine;
			last = cosine;
			cosine = next;
		}
	}
}

KERNEL void
add_terms(Classic *classic, const Doubles *entries, const Doubles *weights)
{
	for (int t = 0; t < classic->nterms; t++)
	{
		const uint16_t *factors = classic->factors + (size_t) t * classic->nfactors;
		Doubles product[ROW_VECTORS];
		Doubles sum = {0};

#pragma GCC unroll 8
		for (int v = 0; v < ROW_VECTORS; v++)
			product[v] = weights[v];
		for (int f = 0; f < classic->nfactors && factors[f] > 0; f++)
		{
#pragma GCC unroll 8
			for (int v = 0; v < ROW_VECTORS; v++)
				product[v] *= entries[factors[f] * ROW_VECTORS + v];
		}
#pragma GCC unroll 8
		for (int v = 0; v < ROW_VECTORS; v++)
			sum += product[v];
		classic->coefficients[t] += (sum[0] + sum[1]) + (sum[2] + sum[3]);
	}
}

KERNEL void
sum_classic(Classic *classic, const uint16_t *buckets, const int64_t *weights, int n, double scale)
{
	int naxes = classic->grid.naxes;
	Doubles *entries = NEW_ARRAY(Doubles, classic->first_entry[naxes] * ROW_VECTORS);

	for (int first = 0; first < n; first += ROWS_AT_ONCE)
	{
		int nrows = MIN_OF(ROWS_AT_ONCE, n - first);
		Doubles scaled[ROW_VECTORS] = {{0}};

		host_poll();
		for (int r = 0; r < nrows; r++)
			scaled[r / DOUBLE_LANES][r % DOUBLE_LANES] = scale * (double) weights[first + r];
		for (int a = 0; a < naxes; a++)
			fill_entries(classic, a, buckets + (size_t) first * naxes, nrows, entries);
		add_terms(classic, entries, scaled);
	}
	host_free(entries);
}

KERNEL double
integrate_classic(const Classic *classic, const double *entries)
{
	int stride = classic->nfactors;
	Doubles sum = {0};
	int t = 0;

	for (; t + DOUBLE_LANES <= classic->nterms; t += DOUBLE_LANES)
	{
		const uint16_t *factor = classic->factors + (size_t) t * stride;
		Doubles product = *(const Doubles *) (classic->coefficients + t);

		for (int f = 0; f < stride; f++)
			product *= (Doubles){entries[factor[f]], entries[factor[stride + f]],
								 entries[factor[2 * stride + f]], entries[factor[3 * stride + f]]};
		sum += product;
	}
	for (; t < classic->nterms; t++)
	{
		double product = classic->coefficients[t];

		for (int f = 0; f < stride; f++)
			product *= entries[classic->factors[(size_t) t * stride + f]];
		sum[0] += product;
	}
	return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

static FOR_AVX2 void
sum_with_avx2(Classic *classic, const uint16_t *buckets, const int64_t *weights, int n,
			  double scale)
{
	sum_classic(classic, buckets, weights, n, scale);
}

static FOR_AVX2 double
integrate_with_avx2(const Classic *classic, const double *entries)
{
	return integrate_classic(classic, entries);
}

/* Adds weighted rows, given by their buckets, to every coefficient. */
void
transform_add(Classic *classic, const uint16_t *buckets, const int64_t *weights, int n,
			  double scale)
{
	if (kernels_use_avx2)
		sum_with_avx2(classic, buckets, weights, n, scale);
	else
		sum_classic(classic, buckets, weights, n, scale);
}

/* The sum of each coefficient times the entries that its factors name. */
double
transform_integrate(const Classic *classic, const double *entries)
{
	return kernels_use_avx2 ? integrate_with_avx2(classic, entries)
							: integrate_classic(classic, entries);
}
