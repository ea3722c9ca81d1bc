/*
 * outline.c
 *		Reading a constant shape, and cutting it along a line of one y.
 */
#include "postgis/clauses/outline.h"

/* A shape with more vertices, or more that matter, would take too long for each partition. */
#define MOST_VERTICES 65536
#define MOST_KEPT_VERTICES 4096

/* Details of less than this share of the shape's thickness are left out. */
#define DETAIL_SHARE 0.125

/* Of a line, so are those of less than this share of the shape's length. */
#define LINE_DETAIL_SHARE 0.002

/* In degrees.  A shorter piece of a great circle is taken to be straight on the map. */
#define STRAIGHT_ARC 2.0

/* So that no sum or square of coordinates overflows. */
#define LARGEST_COORDINATE 1e100

typedef struct OutlineReader
{
	Outline *outline;
	int vertex_room;
	int stroke_room;
	double longitude; /* that the next one is numbered to be near */
} OutlineReader;

static void
append(OutlineReader *reader, Place place)
{
	Outline *outline = reader->outline;

	if (outline->nvertices == reader->vertex_room)
		outline->vertices = RESIZE(outline->vertices, Place, reader->vertex_room *= 2);
	outline->vertices[outline->nvertices++] = place;
}

static void
append_on_globe(OutlineReader *reader, Place place)
{
	reader->longitude = place.x = longitude_near(place.x, reader->longitude);
	append(reader, place);
}

/* The places between the ends of an edge on the globe. */
static void
append_arc(OutlineReader *reader, Place from, Place to)
{
	double span = fabs(longitude_near(to.x, from.x) - from.x) + fabs(to.y - from.y);
	int pieces = (int) ceil(fmin(span, 360) / STRAIGHT_ARC);

	for (int i = 1; i < pieces; i++)
	{
		Direction between = direction_of(from);
		Direction end = direction_of(to);

		for (int side = 0; side < 3; side++)
			between.along[side] += (end.along[side] - between.along[side]) * i / pieces;
		append_on_globe(reader, place_of(between));
	}
}

/* A ring around a pole ends 360 degrees from its start.  The map's edge closes it. */
static void
close_around_pole(OutlineReader *reader, int first)
{
	const Outline *outline = reader->outline;
	Place start = outline->vertices[first];
	double end = outline->vertices[outline->nvertices - 1].x;
	double north = 0;

	if (fabs(end - start.x) < 180)
		return;
	for (int i = first; i < outline->nvertices; i++)
		north += outline->vertices[i].y;
	append(reader, (Place){end, copysign(90, north)});
	append(reader, (Place){start.x, copysign(90, north)});
	append(reader, start);
}

/* "unit" is the length of a unit of x. */
double
outline_edge_length(const Place *edge, double unit)
{
	double across = (edge[1].x - edge[0].x) * unit;
	double up = edge[1].y - edge[0].y;

	return sqrt(across * across + up * up);
}

/* Measures the vertices from "first" on, and makes them a stroke. */
static void
add_stroke(OutlineReader *reader, int first, ChainRole role)
{
	Outline *outline = reader->outline;
	const Place *vertices = outline->vertices + first;
	Stroke stroke = {.first = first, .n = outline->nvertices - first, .bounds = NO_BOUNDS};
	int sign = role == CHAIN_LINE ? 0 : role == CHAIN_SHELL ? 1 : -1;
	double enclosed = 0;
	double unit;

	for (int i = 0; i < stroke.n; i++)
		bounds_add_place(&stroke.bounds, vertices[i]);
	unit = unit_of_x(outline->on_globe, bounds_middle(&stroke.bounds, 1));
	for (const Place *edge = vertices; edge < vertices + stroke.n - 1; edge++)
	{
		stroke.length += outline_edge_length(edge, unit);
		enclosed += (edge[1].x - edge[0].x) * ((edge[0].y + edge[1].y) / 2 - vertices->y);
	}
	stroke.winding = enclosed < 0 ? -sign : sign;
	outline->area += sign * fabs(enclosed) * unit;
	outline->length += stroke.length;
	bounds_add_place(&outline->bounds, (Place){stroke.bounds.lo[0], stroke.bounds.lo[1]});
	bounds_add_place(&outline->bounds, (Place){stroke.bounds.hi[0], stroke.bounds.hi[1]});
	if (outline->nstrokes == reader->stroke_room)
		outline->strokes = RESIZE(outline->strokes, Stroke, reader->stroke_room *= 2);
	outline->strokes[outline->nstrokes++] = stroke;
}

static bool
read_chain(OutlineReader *reader, const Chain *chain)
{
	const Outline *outline = reader->outline;
	int first = outline->nvertices;

	reader->longitude = first > 0 ? bounds_middle(&outline->bounds, 0) : 0;
	for (uint32 i = 0; i < chain->n; i++)
	{
		Place place = chain_vertex(chain, i);

		if (!(fabs(place.x) + fabs(place.y) < LARGEST_COORDINATE) ||
			outline->nvertices > MOST_VERTICES)
			return false;
		if (outline->on_globe && i > 0)
			append_arc(reader, chain_vertex(chain, i - 1), place);
		if (outline->on_globe)
			append_on_globe(reader, place);
		else
			append(reader, place);
	}
	if (chain->n == 1)
		append(reader, outline->vertices[first]);
	if (outline->on_globe && chain->role != CHAIN_LINE)
		close_around_pole(reader, first);
	add_stroke(reader, first, chain->role);
	return true;
}

void
outline_free(Outline *outline)
{
	pfree(outline->vertices);
	pfree(outline->strokes);
	pfree(outline);
}

/* NULL if the shape is empty, curved, too large, or not finite. */
Outline *
outline_read(Serialized shape)
{
	OutlineReader reader = {NULL, 16, 1, 0};
	Chain chain;

	if ((size_t) (shape.end - shape.next) > MOST_VERTICES * shape.stride)
		return NULL;
	reader.outline = palloc(sizeof(Outline));
	*reader.outline = (Outline){.on_globe = shape.geodetic,
								.vertices = NEW_ARRAY(Place, reader.vertex_room),
								.strokes = NEW_ARRAY(Stroke, reader.stroke_room),
								.bounds = NO_BOUNDS};
	while (serialized_next_chain(&shape, &chain))
		shape.unreadable = !read_chain(&reader, &chain);
	reader.outline->area = fmax(reader.outline->area, 0);
	if (!shape.unreadable && reader.outline->nstrokes > 0)
		return reader.outline;
	outline_free(reader.outline);
	return NULL;
}

/*
 * Drops the vertices that hardly matter once the shape is widened by "reach".  Returns false if too
 * many are left.
 */
bool
outline_simplify(Outline *outline, double reach)
{
	double thickness = reach + (outline->area > 0 ? 2 * outline->area / outline->length : 0);
	Place *vertices = outline->vertices;
	int kept = 0;

	for (Stroke *stroke = outline->strokes; stroke < outline->strokes + outline->nstrokes; stroke++)
	{
		int first = stroke->first;
		int last = first + stroke->n - 1;
		double detail = fmax(DETAIL_SHARE * thickness,
							 stroke->winding == 0 ? LINE_DETAIL_SHARE * outline->length : 0);

		stroke->first = kept;
		for (int i = first; i <= last; i++)
			if (i == first || i == last ||
				fabs(vertices[i].x - vertices[kept - 1].x) +
						fabs(vertices[i].y - vertices[kept - 1].y) >
					detail)
				vertices[kept++] = vertices[i];
		stroke->n = kept - stroke->first;
	}
	outline->nvertices = kept;
	return kept <= MOST_KEPT_VERTICES;
}

static int
compare_starts(const void *a, const void *b)
{
	return (((const Stretch *) a)->lo > ((const Stretch *) b)->lo) -
		   (((const Stretch *) a)->lo < ((const Stretch *) b)->lo);
}

/* Where some y is in the shape's polygons. */
void
outline_inside(const Outline *outline, double y, Stretches *found)
{
	Stretch *crossings = found->items; /* each as its x, and the way that it goes */
	int ncrossings = 0;
	double depth = 0;
	double start = 0;

	for (const Stroke *stroke = outline->strokes; stroke < outline->strokes + outline->nstrokes;
		 stroke++)
	{
		const Place *edge = outline->vertices + stroke->first;

		if (stroke->winding == 0 || y < stroke->bounds.lo[1] || y > stroke->bounds.hi[1])
			continue;
		for (const Place *last = edge + stroke->n - 1; edge < last; edge++)
			if ((edge[0].y <= y) != (edge[1].y <= y))
				crossings[ncrossings++] =
					(Stretch){edge[0].x + (edge[1].x - edge[0].x) *
											  ((y - edge[0].y) / (edge[1].y - edge[0].y)),
							  edge[0].y <= y ? stroke->winding : -stroke->winding};
	}
	qsort(crossings, ncrossings, sizeof(Stretch), compare_starts);
	found->n = 0;
	for (int i = 0; i < ncrossings; i++)
	{
		Stretch crossing = crossings[i];

		start = depth == 0 ? crossing.lo : start;
		depth += crossing.hi;
		if (depth == 0)
			found->items[found->n++] = (Stretch){start, crossing.lo};
	}
}

/* Half the width, at y, of a circle whose centre is "rise" above that. */
static double
half_chord(bool on_globe, double y, double rise, double radius)
{
	double haversine;

	if (fabs(rise) >= radius)
		return 0;
	if (!on_globe)
		return sqrt(radius * radius - rise * rise);
	haversine = sin((radius + rise) * DEGREE / 2) * sin((radius - rise) * DEGREE / 2) /
				(unit_of_x(true, y) * unit_of_x(true, y + rise));
	return haversine < 1 ? 2 * asin(sqrt(fmax(haversine, 0))) / DEGREE : 180;
}

/*
 * The widened edge is convex, so y cuts one stretch of it.  Its ends come from the two places on
 * the edge whose reach touches the widened edge's sides at y, or failing those from the edge's
 * ends.
 */
static Stretch
near_edge(bool on_globe, const Place *edge, double y, double unit, Reach reach)
{
	double across = edge[1].x - edge[0].x;
	double up = edge[1].y - edge[0].y;
	double length = outline_edge_length(edge, unit);
	double offset = reach.up + (length > 0 ? reach.radius * fabs(across) * unit / length : 0);
	Stretch stretch = {INFINITY, -INFINITY};

	for (int i = 0; i < (length > 0 ? 2 : 1); i++)
	{
		double along = up == 0 ? i : CLAMP((y + (i ? offset : -offset) - edge[0].y) / up, 0, 1);
		double rise = edge[0].y + along * up - y;
		double half =
			reach.across +
			half_chord(on_globe, y, rise - CLAMP(rise, -reach.up, reach.up), reach.radius);

		stretch.lo = Min(stretch.lo, edge[0].x + along * across - half);
		stretch.hi = Max(stretch.hi, edge[0].x + along * across + half);
	}
	return stretch;
}

/* Where some y is within reach of an edge. */
void
outline_near(const Outline *outline, double y, Reach reach, Stretches *found)
{
	double below = y - reach.up - reach.radius;
	double above = y + reach.up + reach.radius;
	double unit = unit_of_x(outline->on_globe, y);

	found->n = 0;
	for (const Stroke *stroke = outline->strokes; stroke < outline->strokes + outline->nstrokes;
		 stroke++)
	{
		const Place *edge = outline->vertices + stroke->first;

		if (above < stroke->bounds.lo[1] || below > stroke->bounds.hi[1])
			continue;
		for (const Place *last = edge + stroke->n - 1; edge < last; edge++)
		{
			Stretch *previous = found->n > 0 ? &found->items[found->n - 1] : NULL;
			Stretch next;

			if (Min(edge[0].y, edge[1].y) > above || Max(edge[0].y, edge[1].y) < below)
				continue;
			next = near_edge(outline->on_globe, edge, y, unit, reach);
			if (previous && next.lo <= previous->hi && next.hi >= previous->lo)
				*previous = (Stretch){Min(previous->lo, next.lo), Max(previous->hi, next.hi)};
			else
				found->items[found->n++] = next;
		}
	}
}
