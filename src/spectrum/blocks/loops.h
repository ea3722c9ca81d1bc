/*
 * loops.h
 *		The block method's inner loops on one group of blocks.  See vector.h.
 */

/* A series may ring below zero, but a stretch is never given less than this of its even share. */
#define LEAST_DENSITY 0.05F

/* sin(pi x) for |x| <= 1/2, by its Taylor series, to a float's precision. */
KERNEL Floats
sin_pi(Floats x)
{
	Floats x2 = x * x;
	Floats x4 = x2 * x2;

	return x * ((3.14159265F - 5.16771278F * x2) +
				x4 * ((2.55016404F - 0.59926453F * x2) + x4 * (0.08214589F - 0.00737043F * x2)));
}

/*
 * Yields cos(u pi middle) sin(u pi half) for u = 1, 2, ... by Chebyshev's recurrence.  That is
 * u pi / 2 times the integral of cos(u pi x) from middle - half to middle + half; a difference of
 * two sines would lose a narrow stretch to rounding.
 */
typedef struct Wave
{
	Floats cosine, last_cosine, cosine_step;
	Floats sine, last_sine, sine_step;
} Wave;

KERNEL Wave
wave_start(Floats middle, Floats half)
{
	Floats cosine = sin_pi(0.5F - middle);

	return (Wave){cosine, ALL(1), cosine + cosine, sin_pi(half), ALL(0), 2 * sin_pi(0.5F - half)};
}

KERNEL Floats
wave_next(Wave *wave)
{
	Floats value = wave->cosine * wave->sine;
	Floats cosine = wave->cosine_step * wave->cosine - wave->last_cosine;
	Floats sine = wave->sine_step * wave->sine - wave->last_sine;

	wave->last_cosine = wave->cosine;
	wave->last_sine = wave->sine;
	wave->cosine = cosine;
	wave->sine = sine;
	return value;
}

#define OVER_PI(u) (float) (1 / (PI * (u)))
#define EIGHT_OVER_PI(u)                                                                           \
	OVER_PI(u), OVER_PI((u) + 1), OVER_PI((u) + 2), OVER_PI((u) + 3), OVER_PI((u) + 4),            \
		OVER_PI((u) + 5), OVER_PI((u) + 6), OVER_PI((u) + 7)

/* Entry u - 1 is 1 / (u pi). */
static const float over_pi[MAX_ORDER + 1] = {EIGHT_OVER_PI(1), EIGHT_OVER_PI(9), EIGHT_OVER_PI(17),
											 EIGHT_OVER_PI(25)};

KERNEL float
add_lanes(Floats v)
{
	return ((v[0] + v[4]) + (v[1] + v[5])) + ((v[2] + v[6]) + (v[3] + v[7]));
}

/* Zeroes the lanes that are not in the mask. */
KERNEL Floats
keep_lanes(Floats v, unsigned mask)
{
	typedef int32_t Integers __attribute__((vector_size(sizeof(Floats))));
	const Integers bit = {1, 2, 4, 8, 16, 32, 64, 128};

	return (Floats) ((Integers) v & ((bit & (int32_t) mask) == bit));
}

KERNEL void
sum_cosines(const Axis *axis, Side side, const SideRows *rows, double *sums)
{
	float origin = axis->edges[side.first];
	float scale = 0.5F / (axis->edges[side.last + 1] - origin);
	Floats totals[MAX_ORDER];

	memset(totals, 0, side.order * sizeof(Floats));
	for (int first = 0; first < rows->n; first += LANES)
	{
		Floats lo = {0};
		Floats hi = {0};
		Floats weights = {0};
		Wave wave;

#pragma GCC unroll 8
		for (int lane = 0; lane < LANES; lane++)
		{
			int r = MIN_OF(first + lane, rows->n - 1);
			int cell = rows->cells[(size_t) r * rows->stride];

			lo[lane] = axis->edges[cell];
			hi[lane] = axis->edges[cell + 1];
			weights[lane] = r < first + lane ? 0 : rows->weights ? rows->weights[r] : 1;
		}
		wave = wave_start(((lo - origin) + (hi - origin)) * scale, (hi - lo) * scale);
		weights /= (hi - lo) * scale;
		for (int u = 0; u < side.order; u++)
			totals[u] += wave_next(&wave) * weights;
	}
	for (int u = 0; u < side.order; u++)
		sums[u] += add_lanes(totals[u]) * over_pi[u];
}

/* The share of each block's rows that lies below a position in a cell of a tallied axis. */
KERNEL Floats
tally_below(const LaneGroup *group, const GroupAxis *shape, const Axis *axis, int cell,
			float position)
{
	const Fractions *terms = group->terms + shape->first_term;
	int at = cell - shape->first_cell;

	if (at < 0 || at >= shape->nterms - 1)
		return at < 0 ? ALL(0) : ALL(FRACTION_ONE);
	if (position == axis->edges[cell] || position == axis->edges[cell + 1])
		return widen(&terms[at + (position != axis->edges[cell])]);
	return widen(&terms[at]) +
		   (widen(&terms[at + 1]) - widen(&terms[at])) *
			   ((position - axis->edges[cell]) / (axis->edges[cell + 1] - axis->edges[cell]));
}

KERNEL Floats
tally_share(const LaneGroup *group, const GroupAxis *shape, const Axis *axis, const Spans *spans)
{
	Floats share = ALL(0);

	for (const Span *span = spans->spans; span < spans->spans + spans->n; span++)
		share += span->share * (tally_below(group, shape, axis, span->last_cell, span->hi) -
								tally_below(group, shape, axis, span->first_cell, span->lo));
	return share * (1 / FRACTION_ONE);
}

/* The share of each block's rows that the spans take: the integral of its series. */
KERNEL Floats
cosine_share(const LaneGroup *group, const GroupAxis *shape, const Spans *spans)
{
	const Fractions *terms = group->terms + shape->first_term;
	Floats lo = LOAD(shape->lo);
	Floats hi = LOAD(shape->hi);
	Floats scale = 0.5F / (hi - lo);
	Floats width = ALL(0);
	Floats series = ALL(0);

	for (const Span *span = spans->spans; span < spans->spans + spans->n; span++)
	{
		Floats from = lesser(greater(ALL(span->lo), lo), hi) - lo;
		Floats to = lesser(greater(ALL(span->hi), lo), hi) - lo;
		Floats sum = ALL(0);
		Wave wave;

		if (spans->n > 1 && !lanes_below(from, to))
			continue;
		wave = wave_start((from + to) * scale, (to - from) * scale);
		for (int u = 0; u < shape->nterms; u++)
			sum += wave_next(&wave) * (widen(&terms[u]) * over_pi[u]);
		width += 2 * span->share * (to - from) * scale;
		series += span->share * sum;
	}
	return lesser(greater(width + series * (4 / FRACTION_ONE), LEAST_DENSITY * width), ALL(1));
}
