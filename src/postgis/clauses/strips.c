/*
 * strips.c
 *		Cutting boxes and outlines into strips.
 *
 * The cuts are spread evenly along an outline, and not along y.  So strips are lowest where the
 * outline is flattest, and the level stretch of a thin shape gets a strip to itself.
 */
#include "postgis/clauses/strips.h"

/* For a circle.  A thinner shape gets more. */
#define ROUND_STRIPS 8

/* For all of a region.  The rest of its boxes are left for cuts that come on top. */
#define MOST_STRIPS 40
#define MAX_CUTS (4 * MAX_BOXES)

/* Where strips start. */
typedef struct Cuts
{
	int n;
	Key keys[MAX_CUTS];
	KeyRange limits; /* any beyond these are moved to them */
} Cuts;

static void
add_strip(Strips *stack, KeyRange y, KeySet x)
{
	Strip *last = stack->n > 0 ? &stack->strips[stack->n - 1] : NULL;

	if (x.n == 0 || y.lo > y.hi)
		return;
	if (last && last->y.hi + 1 == y.lo && keyset_equal(last->x, x))
		last->y.hi = y.hi;
	else if (stack->n < MAX_BOXES)
		stack->strips[stack->n++] = (Strip){y, x};
	else
		stack->failed = true;
}

/* The stacks of a region together get up to twice what one would need. */
static int
strips_allowed(const Strips *stack, int needed)
{
	return (int) ceil(Min(Min(2 * needed, MOST_STRIPS) * stack->share, needed));
}

static Key
finite_key(double value)
{
	Key key = key_from_real(value);

	return CLAMP(key, KEY_NEG_INF + 1, KEY_POS_INF - 1);
}

/* On the globe, a stretch is also there 360 degrees on, as a table may count from 0 to 360. */
static KeySet
keys_of(const Strips *stack, Stretches stretches, bool open)
{
	KeyRange *ranges;
	int n = 0;

	if (stretches.n == 0)
		return keyset_empty;
	ranges = NEW_ARRAY(KeyRange, stretches.n * (stack->on_globe ? 3 : 1));
	for (const Stretch *stretch = stretches.items; stretch < stretches.items + stretches.n;
		 stretch++)
	{
		double turn = stack->on_globe ? longitude_near(stretch->lo, 0) - stretch->lo : 0;

		if (stack->on_globe && stretch->hi - stretch->lo >= 360)
			return keyset_finite;
		for (int turns = -stack->on_globe; turns <= stack->on_globe; turns++)
		{
			double lo = stretch->lo + (turn + 360 * turns);
			double hi = stretch->hi + (turn + 360 * turns);

			ranges[n] = (KeyRange){finite_key(lo) + open, finite_key(hi) - open};
			n += ranges[n].lo <= ranges[n].hi &&
				 (turns == 0 || (hi >= -180 && lo <= Max(stack->rows.hi[0], 180)));
		}
	}
	return keyset_from_ranges(ranges, n);
}

void
strips_of_box(Strips *stack, const Bounds *box)
{
	if (!bounds_are_empty(box))
		add_strip(stack, (KeyRange){finite_key(box->lo[1]), finite_key(box->hi[1])},
				  keys_of(stack, (Stretches){1, &(Stretch){box->lo[0], box->hi[0]}}, false));
}

static double
angle_with_cosine(double cosine)
{
	return acos(CLAMP(cosine, -1, 1)) / DEGREE;
}

/* The longitudes at which a parallel with some radius is between the ends of a box's side. */
static KeySet
longitudes_within(const Strips *stack, const Bounds *box, int side, double ring)
{
	double near = angle_with_cosine(box->hi[side] / ring);
	double far = angle_with_cosine(box->lo[side] / ring);
	double axis = 90.0 * side;
	Stretch both[] = {{axis - far, axis - near}, {axis + near, axis + far}};

	return keys_of(
		stack, (Stretches){box->lo[side] <= ring && box->hi[side] >= -ring ? 2 : 0, both}, false);
}

/* Where the globe's surface is in a box of directions. */
void
strips_of_directions(Strips *stack, const Bounds *box)
{
	double south = 90 - angle_with_cosine(box->lo[2]);
	double north = 90 - angle_with_cosine(box->hi[2]);
	int n = strips_allowed(stack, ROUND_STRIPS);

	/* Near a pole the first two sides say more of the latitude than the third. */
	double most = angle_with_cosine(
		hypot(CLAMP(0, box->lo[0], box->hi[0]), CLAMP(0, box->lo[1], box->hi[1])));
	double least =
		angle_with_cosine(hypot(Max(-box->lo[0], box->hi[0]), Max(-box->lo[1], box->hi[1])));

	south = south > 0 ? Max(south, least) : Max(south, -most);
	north = north < 0 ? Min(north, -least) : Min(north, most);
	for (int i = 0; i < n && south <= north; i++)
	{
		double height = (north - south) / n;
		double ring = unit_of_x(true, south + (i + 0.5) * height);

		add_strip(
			stack,
			(KeyRange){finite_key(south + i * height),
					   i + 1 < n ? finite_key(south + (i + 1) * height) - 1 : finite_key(north)},
			keyset_intersect(longitudes_within(stack, box, 0, ring),
							 longitudes_within(stack, box, 1, ring)));
	}
}

static void
add_cut(Cuts *cuts, Key key)
{
	if (cuts->n < MAX_CUTS)
		cuts->keys[cuts->n++] = CLAMP(key, cuts->limits.lo, cuts->limits.hi);
}

/* The length of a stroke, with the circle that widening adds to it. */
static double
girth_of(const Stroke *stroke, Reach reach)
{
	return stroke->length + 2 * PI * reach.radius;
}

/* Cuts a widened stroke into about n strips. */
static void
cut_stroke(Cuts *cuts, const Outline *outline, const Stroke *stroke, Reach reach, int n)
{
	const Place *edge = outline->vertices + stroke->first;
	double unit = unit_of_x(outline->on_globe, bounds_middle(&stroke->bounds, 1));
	double bottom = stroke->bounds.lo[1] - reach.up;
	double top = stroke->bounds.hi[1] + reach.up;
	int each_cap =
		reach.radius > 0 ? (int) rint(n * PI * reach.radius / girth_of(stroke, reach)) : 0;
	int along = n - 2 * each_cap - 1;
	double step = stroke->length / (along + 1);
	double ahead = step;
	double margin = reach.up + reach.radius;

	add_cut(cuts, finite_key(bottom - reach.radius));
	add_cut(cuts, finite_key(top + reach.radius) + 1);
	for (int i = 0; i < each_cap; i++)
	{
		double rise = reach.radius * sin(PI / 2 * i / each_cap);

		add_cut(cuts, finite_key(bottom - rise));
		add_cut(cuts, finite_key(top + rise));
	}
	for (const Place *last = edge + stroke->n - 1; edge < last && along > 0 && step > 0; edge++)
	{
		double length = outline_edge_length(edge, unit);

		/* An edge that is nearly level is cut off above and below in turn. */
		double aside = fabs(edge[1].y - edge[0].y) * step < margin * length ? margin : 0;

		for (; ahead < length && along > 0; along--)
		{
			add_cut(cuts, finite_key(edge[0].y + (edge[1].y - edge[0].y) * ahead / length +
									 (along % 2 ? aside : -aside)));
			ahead += step;
		}
		ahead -= length;
	}
}

/* More for a thin shape, and fewer for one that is small beside the box that widens it. */
static int
strips_needed(const Outline *outline, Reach reach, double girth)
{
	double box = (reach.across + reach.up) / 2;
	double widening = box + reach.radius;
	double area = outline->area + 2 * widening * outline->length +
				  PI * widening * widening * outline->nstrokes;
	double around = girth + 2 * PI * box * outline->nstrokes;
	double thinness = area > 0 ? around / sqrt(4 * PI * area) : INFINITY;
	double strips =
		girth > 0 ? ROUND_STRIPS * fmax(thinness, 1) * fmax(thinness - 0.5, 1) * girth / around : 0;

	/* The map stretches what is near a pole out of shape. */
	if (outline->on_globe &&
		Max(-outline->bounds.lo[1], outline->bounds.hi[1]) + 2 * reach.radius > 90)
		strips *= 2;
	return (int) rint(fmin(strips + outline->nstrokes, MAX_BOXES));
}

static void
cut_evenly(Cuts *cuts, const Bounds *bounds, int n)
{
	for (int i = 0; n > 0 && i <= n; i++)
		add_cut(cuts, finite_key(bounds->lo[1] + 2 * bounds_half(bounds, 1) * i / n));
}

/*
 * Strokes that are too short for a strip of their own fall where they may.  If the shape is mostly
 * crumbs, which could never have one, too much would be left to chance.
 */
static void
cut_outline(Strips *stack, const Outline *outline, Reach reach, Cuts *cuts)
{
	double girth = outline->length + 2 * PI * reach.radius * outline->nstrokes;
	int n = strips_allowed(stack, strips_needed(outline, reach, girth));
	double uncut = 0;
	double crumbs = 0;

	for (const Stroke *stroke = outline->strokes; stroke < outline->strokes + outline->nstrokes;
		 stroke++)
	{
		double share = girth > 0 ? girth_of(stroke, reach) / girth : 1.0 / outline->nstrokes;

		if (n * share > 0.99)
			cut_stroke(cuts, outline, stroke, reach, (int) rint(n * share));
		else
			uncut += share;
		crumbs += MOST_STRIPS * share < 1 ? share : 0;
	}
	stack->failed |= crumbs > 0.5;
	cut_evenly(cuts, &outline->bounds, (int) (n * uncut));

	/* Of a shape that is much higher than the table, only a part matters. */
	if (!bounds_are_empty(&stack->rows) &&
		2 * bounds_half(&stack->rows, 1) < bounds_half(&outline->bounds, 1) + reach.radius)
		cut_evenly(cuts, &stack->rows, n / 3);
}

static int
compare_keys(const void *a, const void *b)
{
	return (*(const Key *) a > *(const Key *) b) - (*(const Key *) a < *(const Key *) b);
}

static void
strips_of_outline(Strips *stack, const Outline *outline, Reach reach, bool within)
{
	double margin = within ? -reach.up : reach.up + reach.radius;
	double pole = outline->on_globe ? 90 : INFINITY;
	bool widens = reach.across + reach.up + reach.radius > 0;
	Stretches found = {.items = NEW_ARRAY(Stretch, outline->nvertices)};
	Cuts cuts;

	cuts.n = 0;
	cuts.limits = (KeyRange){finite_key(Max(outline->bounds.lo[1] - margin, -pole)) + within,
							 finite_key(Min(outline->bounds.hi[1] + margin, pole)) + !within};
	if (cuts.limits.lo >= cuts.limits.hi)
		return;
	add_cut(&cuts, cuts.limits.lo);
	add_cut(&cuts, cuts.limits.hi);
	cut_outline(stack, outline, reach, &cuts);
	qsort(cuts.keys, cuts.n, sizeof(Key), compare_keys);
	for (int i = 0; i + 1 < cuts.n && !stack->failed; i++)
	{
		KeyRange heights = {cuts.keys[i], cuts.keys[i + 1] - 1};
		double y =
			(key_to_double(KEYS_REAL, heights.lo) + key_to_double(KEYS_REAL, heights.hi)) / 2;
		KeySet x;

		if (heights.lo > heights.hi)
			continue;
		host_poll();
		outline_inside(outline, y, &found);
		x = keys_of(stack, found, within);

		/* A bare edge has no area, but may have rows if it runs along one x or one y. */
		if (widens ||
			(!within && (heights.lo == heights.hi || bounds_half(&outline->bounds, 0) == 0)))
		{
			outline_near(outline, y, reach, &found);
			x = within	   ? keyset_subtract(x, keys_of(stack, found, false))
				: x.n == 0 ? keys_of(stack, found, false)
						   : keyset_union(x, keys_of(stack, found, false));
		}
		add_strip(stack, heights, x);
	}
	pfree(found.items);
}

/* The places from which something with this reach meets the shape. */
void
strips_around(Strips *stack, const Outline *outline, Reach reach)
{
	strips_of_outline(stack, outline, reach, false);
}

/* The places from which it is in the shape's polygons, and clear of their edges. */
void
strips_within(Strips *stack, const Outline *outline, Reach reach)
{
	strips_of_outline(stack, outline, reach, true);
}
