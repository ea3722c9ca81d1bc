/*
 * distance.c
 *		The distance of a point from a fixed one, as in "point(x, y) <-> point(3, 4)".
 *
 * A round shape is cut into strips across x, and each strip is a box.
 */
#include "clauses/operands/distance.h"

#include "catalog/pg_type.h"
#include "utils/fmgroids.h"

#include "clauses/casts.h"
#include "clauses/constants.h"

#define STRIPS 24

/* The x and y of a covered point, or the two arguments of point(x, y); or NIL. */
List *
coordinates_of(const Translator *translator, Node *node)
{
	int x = first_part_of(translator, node, PART_POINT_X);

	if (x >= 0)
		return list_make2(translator->expressions[x], translator->expressions[x + 1]);
	return function_called(node) == F_POINT_FLOAT8_FLOAT8 ? ((FuncExpr *) node)->args : NIL;
}

KeySet
reals_between(double lo, double hi)
{
	return keyset_range(key_from_real(lo), key_from_real(hi));
}

Region *
limit_point(Translator *translator, List *coordinates, KeySet x, KeySet y)
{
	return region_and(restrict_operand(translator, linitial(coordinates), x),
					  restrict_operand(translator, lsecond(coordinates), y));
}

/*
 * The keys of y between two heights above the centre.  Rounding must not let in a point
 * that fails.
 */
static KeySet
keys_between_heights(Point centre, double aside, KeyRange distances, double lo, double hi)
{
	Key ends[2] = {key_from_real(centre.y + lo), key_from_real(centre.y + hi)};

	for (int i = 0; i < 2; i++)
	{
		Key distance = key_from_real(hypot(aside, key_to_double(KEYS_REAL, ends[i]) - centre.y));

		if (key_is_finite(ends[i]) && (distance < distances.lo || distance > distances.hi))
			ends[i] += i == 0 ? 1 : -1;
	}
	return keyset_range(ends[0], ends[1]);
}

/* The values of y at which a point that is "aside" the centre in x is at one of the distances. */
static KeySet
heights_at(Point centre, double aside, KeySet distances)
{
	KeySet heights = keyset_empty;

	for (int i = 0; i < distances.n; i++)
	{
		double near = Max(key_to_double(KEYS_REAL, distances.ranges[i].lo), fabs(aside));
		double far = key_to_double(KEYS_REAL, distances.ranges[i].hi);
		double inner = sqrt(near * near - aside * aside);
		double outer = sqrt(far * far - aside * aside);

		if (far >= near && isfinite(inner) && !isnan(outer))
			heights = keyset_union(
				heights,
				keyset_union(
					keys_between_heights(centre, aside, distances.ranges[i], -outer, -inner),
					keys_between_heights(centre, aside, distances.ranges[i], inner, outer)));
	}
	return heights;
}

/* NULL unless the coordinate is a column, or a cast of one. */
static const Axis *
axis_of_coordinate(const Translator *translator, Node *coordinate)
{
	int column = column_under_casts(translator, coordinate);

	return column >= 0 ? &translator->current.spectrum->axes[column] : NULL;
}

/* The x at which to measure a strip: its only value, if the points are on a grid, or else its
 * middle. */
static double
x_of_strip(const Axis *axis, Key from, Key to, double middle)
{
	double first = key_to_double(KEYS_REAL, from);
	double last = key_to_double(KEYS_REAL, to);
	int knot = axis ? axis_find_knot(
						  axis, key_round(axis->kind, axis->kind == KEYS_REAL ? last : floor(last)))
					: -1;

	if (knot < 0 || axis->knots[knot].gap_width > 0 ||
		key_to_double(axis->kind, axis->keys[knot]) < first ||
		(knot > 0 && (axis->knots[knot - 1].gap_width > 0 ||
					  key_to_double(axis->kind, axis->keys[knot - 1]) >= first)))
		return middle;
	return key_to_double(axis->kind, axis->keys[knot]);
}

/* The angle at which a circle's outline is above the first or the last value of x in the table. */
static double
angle_of_data(const Axis *axis, Point centre, double radius, bool last)
{
	int knot = axis && last ? axis_find_knot(axis, KEY_POS_INF - 1) : 0;
	double cosine;

	if (axis == NULL || knot < 0 || axis->nknots == 0 || !key_is_finite(axis->keys[knot]) ||
		radius == 0)
		return last ? PI : 0;
	cosine = (centre.x - key_to_double(axis->kind, axis->keys[knot])) / radius;
	return acos(CLAMP(cosine, -1, 1));
}

/*
 * The strips are of equal angle, and so narrowest where the outline is steepest.  They are spread
 * over the part of it that has rows, and the outer two reach to its ends.
 */
Region *
at_distances(Translator *translator, List *coordinates, Point centre, KeySet distances)
{
	KeySet possible = keyset_intersect(distances, reals_between(0, INFINITY));
	bool unbounded = keyset_contains(possible, KEY_POS_INF);
	const Axis *xs = axis_of_coordinate(translator, linitial(coordinates));
	double radius;
	double first;
	double step;
	Key from;
	Region *region;

	if (possible.n == 0)
		return region_constant(false);
	radius = key_to_double(KEYS_REAL, unbounded ? possible.ranges[possible.n - 1].lo
												: possible.ranges[possible.n - 1].hi);
	if (!isfinite(radius * radius + centre.x + centre.y) || keyset_contains(distances, KEY_NULL) ||
		possible.n > 2 || (possible.ranges->lo == possible.ranges->hi && radius > 0))
		return decline(translator, reason_operator);
	region =
		limit_point(translator, coordinates,
					unbounded ? keyset_subtract(keyset_not_null,
												reals_between(centre.x - radius, centre.x + radius))
							  : keyset_empty,
					keyset_not_null);
	first = angle_of_data(xs, centre, radius, false);
	step = (angle_of_data(xs, centre, radius, true) - first) / STRIPS;
	if (step <= 0)
	{
		first = 0;
		step = PI / STRIPS;
	}
	from = key_from_real(centre.x - radius);
	for (int i = 0; region && i < STRIPS; i++)
	{
		Key to =
			key_from_real(centre.x - radius * (i + 1 < STRIPS ? cos(first + (i + 1) * step) : -1));
		double x = x_of_strip(xs, from, to, centre.x - radius * cos(first + (i + 0.5) * step));
		KeySet heights = heights_at(centre, x - centre.x, possible);

		region = region_join(region,
							 limit_point(translator, coordinates, keyset_range(from, to), heights));
		from = Max(from, to + 1);
	}
	return region;
}

bool
is_distance(const Translator *translator, Node *operand)
{
	return binary_operator_kind(operand) == OP_DISTANCE;
}

Region *
restrict_distance(Translator *translator, Node *operand, KeySet distances)
{
	Sides sides;
	List *coordinates;

	if (!read_sides(translator, OP_DISTANCE, ((OpExpr *) operand)->args, &sides) ||
		key_type(sides.constant->consttype).base != POINTOID)
		return decline(translator, reason_operator);
	if ((coordinates = coordinates_of(translator, sides.operand)) == NIL)
		return decline_operand(translator, sides.operand);
	if (sides.constant->constisnull || distances.n == 0)
		return region_and(restrict_always_null(translator, linitial(coordinates), distances),
						  restrict_always_null(translator, lsecond(coordinates), distances));
	return at_distances(translator, coordinates, *DatumGetPointP(sides.constant->constvalue),
						distances);
}
