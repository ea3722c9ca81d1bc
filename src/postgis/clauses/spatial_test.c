/*
 * spatial_test.c
 *		&&, ST_Intersects() and the like, against a constant shape.
 *
 * A statistic knows the middle and the size of each row's shape.  For shapes of one size, a test is
 * one of where the middle lies: within reach of the constant, say, or far enough inside it.
 */
#include "postgis/clauses/spatial_test.h"

#include <float.h>

#include "catalog/pg_type.h"
#include "optimizer/optimizer.h"

#include "clauses/constants.h"
#include "clauses/translate.h"
#include "postgis/clauses/spatial_join.h"

/* Shapes below this share of the constant's thickness are all about as good as points. */
#define SMALL_SHARE 0.1

/* PostGIS widens a geography's box by this much more than the distance. */
#define EXPAND_MARGIN 1.01

/* A polygon that is this many times as long as it is wide is finer than its strips. */
#define CORRIDOR_RATIO 100

/* The constant's side of a test. */
typedef struct Target
{
	Bounds box;		  /* for a test of boxes, of directions on the globe */
	Outline *outline; /* for any other */
	double radius;	  /* in the outline's units */
} Target;

static bool
is_box_test(SpatialFunction function)
{
	return function >= SPATIAL_BOX_OVERLAPS && function <= SPATIAL_BOX_WITHIN;
}

static SpatialFunction
commuted(SpatialFunction function)
{
	static const SpatialFunction pairs[][2] = {{SPATIAL_BOX_CONTAINS, SPATIAL_BOX_WITHIN},
											   {SPATIAL_CONTAINS, SPATIAL_WITHIN},
											   {SPATIAL_COVERS, SPATIAL_COVERED_BY}};

	for (size_t i = 0; i < lengthof(pairs); i++)
		if (function == pairs[i][0] || function == pairs[i][1])
			return pairs[i][function == pairs[i][0]];
	return function;
}

/* Returns false unless the node is a constant.  If it is NULL, so is the test. */
static bool
read_distance(Translator *translator, Node *node, SpatialTest *test)
{
	const Const *distance = constant_of(translator, node);

	if (distance == NULL || key_type(distance->consttype).base != FLOAT8OID)
		return false;
	if (distance->constisnull)
		test->constant = distance;
	else
		test->distance = DatumGetFloat8(distance->constvalue);
	return true;
}

/*
 * Finds the row's shape and the constant among a call's arguments.  Returns false, with a reason,
 * if they are not that.
 *
 * The index condition that PostGIS derives from ST_DWithin() is "shape && ST_Expand(constant,
 * distance)".  The planner leaves that call as it is, and it need not be made here either.
 */
bool
spatial_test_read(Translator *translator, SpatialCall call, SpatialTest *test)
{
	bool row_first = contain_var_clause(linitial(call.arguments));
	Node *other = list_nth(call.arguments, row_first);
	SpatialCall inner = spatial_call(other);
	Node *distance = call.function == SPATIAL_DWITHIN ? lthird(call.arguments) : NULL;

	*test = (SpatialTest){row_first ? call.function : commuted(call.function)};
	if (!row_shape_find(translator, list_nth(call.arguments, !row_first), &test->row))
		return false;
	if (is_box_test(call.function) && inner.function == SPATIAL_EXPAND &&
		list_length(inner.arguments) == 2)
	{
		other = linitial(inner.arguments);
		distance = lsecond(inner.arguments);
	}
	if (shape_type(type_of(other).base) !=
			(test->row.on_globe ? SHAPE_GEOGRAPHY : SHAPE_GEOMETRY) ||
		(test->constant = constant_of(translator, other)) == NULL ||
		(distance && !read_distance(translator, distance, test)))
	{
		decline(translator, reason_operator);
		return false;
	}
	if (statement_has_spatial_join(translator->root))
	{
		decline(translator, "the statement has a spatial join, which is PostGIS's to plan");
		return false;
	}
	return true;
}

static Bounds
widened(Bounds box, double across, double up, double deep)
{
	const double by[] = {across, up, deep};

	for (int side = 0; side < 3; side++)
	{
		box.lo[side] -= by[side];
		box.hi[side] += by[side];
	}
	return box;
}

static bool
read_target(const SpatialTest *test, Target *target)
{
	Serialized shape = serialized_open(test->constant->constvalue);
	double distance = test->distance;

	*target = (Target){.box = NO_BOUNDS};
	if (shape.geodetic != test->row.on_globe || !(distance >= 0 && distance < 1e100))
		return false;
	if (!is_box_test(test->function))
	{
		target->radius = shape.geodetic ? fmin(distance / EARTH_RADIUS / DEGREE, 180) : distance;
		return (target->outline = outline_read(shape)) != NULL;
	}
	distance *= shape.geodetic ? EXPAND_MARGIN / EARTH_RADIUS : 1;
	target->box = widened(serialized_index_box(shape), distance, distance, distance);
	return isfinite(bounds_half(&target->box, 0) + bounds_half(&target->box, 1) +
					(shape.geodetic ? bounds_half(&target->box, 2) : 0));
}

/* About half the width of the constant where it is narrow, in units of y. */
static double
thickness_of(const Target *target, bool on_globe)
{
	const Outline *outline = target->outline;
	double a = bounds_half(&target->box, 0);
	double b = bounds_half(&target->box, 1);

	if (outline)
		return target->radius + (outline->area > 0 ? 2 * outline->area / outline->length : 0);
	return on_globe ? CLAMP(bounds_half(&target->box, 2), Min(a, b), Max(a, b)) / DEGREE
					: Min(a, b);
}

/* The middles from which something with this reach holds all of a box. */
static void
strips_holding(Strips *stack, const Bounds *box, Reach reach)
{
	Bounds inverted = {{box->hi[0], box->hi[1]}, {box->lo[0], box->lo[1]}};

	inverted = widened(inverted, reach.across, reach.up, 0);
	strips_of_box(stack, &inverted);
}

/* A geography's box is of directions.  A row's is taken to be that of a shape near the constant. */
static void
strips_overlapping_on_globe(Strips *stack, Bounds box, const Sizes *sizes,
							const SizeClass *size_class)
{
	Place middle = place_of(
		(Direction){{bounds_middle(&box, 0), bounds_middle(&box, 1), bounds_middle(&box, 2)}});
	Reach reach = typical_reach(sizes, size_class, true, 0, 0);
	double east = reach.across * DEGREE * unit_of_x(true, middle.y);
	double north = reach.up * DEGREE;
	double sine = sin(middle.x * DEGREE);
	double cosine = cos(middle.x * DEGREE);
	double inward = north * sin(middle.y * DEGREE);

	box = widened(box, hypot(east * sine, inward * cosine), hypot(east * cosine, inward * sine),
				  north * unit_of_x(true, middle.y));
	strips_of_directions(stack, &box);
}

static void
strips_of_box_test(Strips *stack, SpatialFunction function, Bounds box, const Sizes *sizes,
				   const SizeClass *size_class)
{
	Reach reach =
		typical_reach(sizes, size_class, true, 2 * bounds_half(&box, 0), 2 * bounds_half(&box, 1));
	double sign = function == SPATIAL_BOX_WITHIN ? -1 : 1;

	if (stack->on_globe)
		strips_overlapping_on_globe(stack, box, sizes, size_class);
	else if (function == SPATIAL_BOX_CONTAINS)
	{
		/* The row's box is rounded outward to floats too. */
		reach.across += FLT_EPSILON * fabs(box.hi[0]);
		reach.up += FLT_EPSILON * fabs(box.hi[1]);
		strips_holding(stack, &box, reach);
	}
	else
	{
		box = widened(box, sign * reach.across, sign * reach.up, 0);
		strips_of_box(stack, &box);
	}
}

static void
strips_of_exact_test(Strips *stack, SpatialFunction function, const Target *target,
					 const Sizes *sizes, const SizeClass *size_class)
{
	const Outline *outline = target->outline;
	const Bounds *box = &outline->bounds;
	double unit = unit_of_x(outline->on_globe, bounds_middle(box, 1));
	Reach reach =
		typical_reach(sizes, size_class, false, 2 * (bounds_half(box, 0) + target->radius / unit),
					  2 * (bounds_half(box, 1) + target->radius));

	/* A point is covered by whatever it meets, and within anything but a polygon's edge. */
	bool must_be_inside = size_class->sum > 0
							  ? function == SPATIAL_WITHIN || function == SPATIAL_COVERED_BY
							  : function == SPATIAL_WITHIN && outline->area > 0;

	reach.radius = target->radius;
	if (function == SPATIAL_CONTAINS || function == SPATIAL_COVERS)
		strips_holding(stack, box, typical_reach(sizes, size_class, false, 0, 0));
	else if (must_be_inside)
		strips_within(stack, outline, reach);
	else
		strips_around(stack, outline, reach);
}

/* A class of few rows gets few. */
static double
share_of_strips(const Sizes *sizes, const SizeClass *size_class)
{
	double all = 0;

	for (int i = 0; i < sizes->n; i++)
		all += sqrt(sizes->classes[i].rows);
	return all > 0 ? sqrt(size_class->rows) / all : 1;
}

/* Whatever their sizes.  Negative if that is not known. */
static double
middles_in(const RowShape *row, const Strips *stack)
{
	Passing passing = passing_start(row);

	passing_add(&passing, sizes_of_points.classes, stack, true);
	return passing.region ? current_estimate(&row->translator->current, &row->translator->links,
											 passing.region)
						  : -1;
}

/*
 * Whether the constant is a very narrow polygon, and most of the rows in its box are close to it.
 * They may then all be inside, as a vehicle's positions are on its road, or hardly any.  A spectrum
 * is too coarse to tell, and PostGIS's count of the whole box is as good a guess.
 */
static bool
rows_follow_corridor(const RowShape *row, const Target *target, Strips *stack)
{
	const Outline *outline = target->outline;
	double close = outline->length / 2 / CORRIDOR_RATIO;
	double in_box;

	if (outline->area == 0 || target->radius > 0 || thickness_of(target, row->on_globe) >= close)
		return false;

	/* All of a level or upright corridor's box is close to it. */
	if (Min(bounds_half(&outline->bounds, 0), bounds_half(&outline->bounds, 1)) < 2 * close)
		return false;
	strips_start(stack, 1);
	strips_of_box(stack, &outline->bounds);
	in_box = middles_in(row, stack);
	strips_start(stack, 1);
	strips_around(stack, outline, (Reach){.radius = close});
	return in_box > 0 && middles_in(row, stack) > in_box / 2;
}

/* Of the rows whose shapes are not empty.  With no region there is a reason. */
Passing
spatial_test_rows(const SpatialTest *test, bool want)
{
	Translator *translator = test->row.translator;
	Passing passing = passing_start(&test->row);
	Sizes sizes = sizes_of_points;
	Target target = {0};
	Strips stack;

	if (test->row.first_part >= 0 &&
		!sizes_of_column(&translator->current, test->row.first_part, &sizes))
		passing.region = decline(translator, "the classic method knows only points");
	else if (!read_target(test, &target))
		passing.region = decline(translator, "its constant is empty, curved, huge or not finite");
	if (passing.region == NULL)
		return passing;

	sizes_join_below(&sizes, SMALL_SHARE * thickness_of(&target, test->row.on_globe));
	if (target.outline &&
		!outline_simplify(target.outline, target.radius + mean_size(&sizes.classes[0])))
		passing.region = NULL;
	stack.on_globe = test->row.on_globe;
	stack.rows = row_shape_bounds(&test->row);
	if (passing.region && target.outline && rows_follow_corridor(&test->row, &target, &stack))
		passing.region = decline(translator, "the rows follow a polygon that is too narrow to see");
	for (const SizeClass *size_class = sizes.classes;
		 passing.region && size_class < sizes.classes + sizes.n; size_class++)
	{
		strips_start(&stack, share_of_strips(&sizes, size_class));
		if (target.outline)
			strips_of_exact_test(&stack, test->function, &target, &sizes, size_class);
		else
			strips_of_box_test(&stack, test->function, target.box, &sizes, size_class);
		passing_add(&passing, size_class, &stack, want);
	}
	if (target.outline)
		outline_free(target.outline);
	return passing;
}

bool
is_spatial_test(const Translator *translator, Node *node)
{
	return is_test_function(spatial_call(node).function);
}

Region *
translate_spatial_test(Translator *translator, Node *node, bool want)
{
	SpatialTest test;
	Passing passing;

	if (!spatial_test_read(translator, spatial_call(node), &test))
		return NULL;
	if (test.constant->constisnull)
		return row_shape_none(&test.row);
	passing = spatial_test_rows(&test, want);
	if (!want)
		passing_add_empty_shapes(&passing);
	return passing.region;
}
