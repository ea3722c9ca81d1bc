/*
 * shape_keys.c
 *		The four keys of a geometry or a geography.
 */
#include "postgis/shape_keys.h"

#include "postgis/serialized.h"

/* A form is the power of FORM_RATIO that is nearest to the width over the height ... */
#define FORM_RATIO 3.0
#define FLATTEST_FORM 4

/* ... plus this, if the shape fills less than HOLLOW_SHARE of its box. */
#define HOLLOW_FORM 16
#define HOLLOW_SHARE 0.2

typedef struct Extent
{
	Place middle;
	double half_width;
	double half_height;
	bool hollow;
} Extent;

static Extent
extent_of_box(const Bounds *box, bool hollow)
{
	return (Extent){{bounds_middle(box, 0), bounds_middle(box, 1)},
					bounds_half(box, 0),
					bounds_half(box, 1),
					hollow};
}

/* That of the ellipse on the globe which would have this box of directions. */
static Extent
extent_of_directions(const Bounds *box, bool hollow)
{
	Place middle = place_of(
		(Direction){{bounds_middle(box, 0), bounds_middle(box, 1), bounds_middle(box, 2)}});
	double ring = Max(cos(middle.y * DEGREE), 1e-9);
	double diagonal = hypot(hypot(bounds_half(box, 0), bounds_half(box, 1)), bounds_half(box, 2));
	double north = fmin(bounds_half(box, 2) / ring, diagonal);
	double east = sqrt(diagonal * diagonal - north * north);

	return (Extent){middle, fmin(east / ring / DEGREE, 180), fmin(north / DEGREE, 90), hollow};
}

/* On the globe, longitudes run on past the date line, so that a shape across it stays small. */
static Extent
extent_of_vertices(Serialized *shape)
{
	Bounds box = NO_BOUNDS;
	double area = 0;
	Extent extent;
	Chain chain;

	while (serialized_next_chain(shape, &chain))
	{
		Place last = {bounds_are_empty(&box) ? 0 : bounds_middle(&box, 0), 0};
		double base = chain_vertex(&chain, 0).y;
		double enclosed = 0;

		for (uint32 i = 0; i < chain.n; i++)
		{
			Place place = chain_vertex(&chain, i);

			if (shape->geodetic)
				place.x = longitude_near(place.x, last.x);
			if (i > 0)
				enclosed += (place.x - last.x) * ((place.y + last.y) / 2 - base);
			bounds_add_place(&box, place);
			last = place;
		}
		if (chain.role != CHAIN_LINE)
			area += chain.role == CHAIN_SHELL ? fabs(enclosed) : -fabs(enclosed);
	}
	extent =
		extent_of_box(&box, area <= HOLLOW_SHARE * 4 * bounds_half(&box, 0) * bounds_half(&box, 1));
	if (shape->geodetic)
		extent.middle.x = longitude_near(extent.middle.x, 0);
	return extent;
}

static Extent
extent_of(Datum value)
{
	Serialized shape = serialized_open_briefly(value);
	Extent extent = extent_of_vertices(&shape);

	if (!shape.unreadable)
		return extent;
	return shape.geodetic ? extent_of_directions(&shape.box, !shape.has_area)
						  : extent_of_box(&shape.box, !shape.has_area);
}

/* May leave a detoasted copy in the current memory context. */
void
shape_keys(Datum shape, bool isnull, Key keys[SHAPE_KEYS])
{
	Extent extent = isnull ? (Extent){{NAN, NAN}} : extent_of(shape);
	double size = extent.half_width / 2 + extent.half_height / 2;
	double form = 0;

	if (!isfinite(extent.middle.x) || !isfinite(extent.middle.y) || !isfinite(size) ||
		extent.half_width < 0 || extent.half_height < 0)
	{
		for (int k = 0; k < SHAPE_KEYS; k++)
			keys[k] = isnull ? KEY_NULL : KEY_NAN;
		return;
	}
	if (size > 0)
	{
		form = rint(log(extent.half_width / extent.half_height) / log(FORM_RATIO));
		form = CLAMP(form, -FLATTEST_FORM, FLATTEST_FORM) + (extent.hollow ? HOLLOW_FORM : 0);
	}
	keys[SHAPE_X] = key_from_real(extent.middle.x);
	keys[SHAPE_Y] = key_from_real(extent.middle.y);
	keys[SHAPE_SIZE] = key_from_real(size);
	keys[SHAPE_FORM] = key_from_real(form);
}

/* What a finite key of a form stands for. */
ShapeForm
shape_form(Key key)
{
	double form = key_to_double(KEYS_REAL, key);
	bool hollow = form > FLATTEST_FORM;

	return (ShapeForm){1 / (1 + pow(FORM_RATIO, (hollow ? HOLLOW_FORM : 0) - form)), hollow};
}
