/*
 * row_shape.c
 *		Finding the row's side of a spatial test in a statistic, and making boxes of strips.
 */
#include "postgis/clauses/row_shape.h"

#include "optimizer/optimizer.h"

#include "clauses/casts.h"
#include "clauses/operands/distance.h"
#include "postgis/members.h"
#include "postgis/shape_keys.h"

static bool
others_use_no_column(List *arguments, int first)
{
	return !contain_var_clause((Node *) list_copy_tail(arguments, first));
}

/* Looks through casts and ST_SetSRID().  Returns false, with a reason, if that finds neither kind.
 */
bool
row_shape_find(Translator *translator, Node *node, RowShape *shape)
{
	ShapeType type = shape_type(type_of(node).base);

	*shape = (RowShape){translator, type == SHAPE_GEOGRAPHY, NIL, -1};
	while (type != NOT_A_SHAPE && shape->coordinates == NIL)
	{
		SpatialCall call = spatial_call(strip_relabeling(node));

		if ((shape->first_part = first_part_of(translator, node, PART_SHAPE_X)) >= 0)
			shape->coordinates = list_make2(translator->expressions[shape->first_part + SHAPE_X],
											translator->expressions[shape->first_part + SHAPE_Y]);
		else if (call.function == SPATIAL_MAKE_POINT && others_use_no_column(call.arguments, 2))
			shape->coordinates = list_make2(linitial(call.arguments), lsecond(call.arguments));
		else if (call.function == SPATIAL_SAME_COORDINATES &&
				 others_use_no_column(call.arguments, 1))
		{
			node = linitial(call.arguments);
			type = shape_type(type_of(node).base);
			shape->coordinates = coordinates_of(translator, node);
		}
		else
			break;
	}
	if (shape->coordinates == NIL)
		decline_operand(translator, node);
	return shape->coordinates != NIL && row_shape_none(shape) != NULL;
}

/* No rows; or NULL if the statistic does not have the coordinates. */
Region *
row_shape_none(const RowShape *shape)
{
	return shape->first_part >= 0
			   ? region_constant(false)
			   : limit_point(shape->translator, shape->coordinates, keyset_empty, keyset_empty);
}

/* Of the middles, when the statistic was built.  Empty if that is not known. */
Bounds
row_shape_bounds(const RowShape *shape)
{
	Bounds bounds = NO_BOUNDS;

	for (int side = 0; side < 2; side++)
	{
		int column =
			shape->first_part >= 0
				? shape->first_part + side
				: column_under_casts(shape->translator, list_nth(shape->coordinates, side));
		const Axis *axis = column >= 0 ? &shape->translator->current.spectrum->axes[column] : NULL;
		int last = axis ? axis_find_knot(axis, KEY_POS_INF - 1) : -1;

		if (last >= 0 && key_is_finite(axis->keys[0]))
		{
			bounds_add(&bounds, side, key_to_double(axis->kind, axis->keys[0]));
			bounds_add(&bounds, side, key_to_double(axis->kind, axis->keys[last]));
		}
	}
	return bounds;
}

Passing
passing_start(const RowShape *shape)
{
	return (Passing){shape, palloc0(sizeof(Region)), 0};
}

/* The boxes are known to be disjoint, and seldom merge, so region_join() would only be slow. */
static void
add_box(Passing *passing, const Box *box)
{
	Region *region = passing->region;

	if (region == NULL || region->n == MAX_BOXES)
	{
		passing->region = NULL;
		return;
	}
	if (passing->room == 0)
		region->boxes = NEW_ARRAY(Box, passing->room = 16);
	else if (region->n == passing->room)
		region->boxes = RESIZE(region->boxes, Box, passing->room = MAX_BOXES);
	region->boxes[region->n++] = *box;
}

static void
add_middles(Passing *passing, KeySet sizes, KeySet x, KeySet y)
{
	const RowShape *shape = passing->shape;
	const Region *part;
	Box box;

	if (x.n == 0 || y.n == 0)
		return;
	if (shape->first_part >= 0)
	{
		box.slots = 0;
		box_restrict(&box, shape->first_part + SHAPE_X, x);
		box_restrict(&box, shape->first_part + SHAPE_Y, y);
		if (!keyset_equal(sizes, keyset_finite))
			box_restrict(&box, shape->first_part + SHAPE_SIZE, sizes);
		add_box(passing, &box);
	}
	else if ((part = limit_point(shape->translator, shape->coordinates, x, y)) == NULL)
		passing->region = NULL;
	else
		for (int i = 0; i < part->n; i++)
			add_box(passing, &part->boxes[i]);
}

/* Adds the rows of a class whose middles are inside the strips, or those whose are not. */
void
passing_add(Passing *passing, const SizeClass *size_class, const Strips *stack, bool inside)
{
	KeySet sizes = keyset_range(size_class->keys.lo, size_class->keys.hi);
	KeySet heights_left = keyset_finite;

	if (stack->failed)
		passing->region = NULL;
	for (const Strip *strip = stack->strips; passing->region && strip < stack->strips + stack->n;
		 strip++)
	{
		KeySet y = keyset_range(strip->y.lo, strip->y.hi);

		add_middles(passing, sizes, inside ? strip->x : keyset_subtract(keyset_finite, strip->x),
					y);
		if (!inside)
			heights_left = keyset_subtract(heights_left, y);
	}
	if (!inside)
		add_middles(passing, sizes, keyset_finite, heights_left);
}

void
passing_add_empty_shapes(Passing *passing)
{
	if (passing->shape->first_part >= 0)
		add_box(
			passing,
			region_of(passing->shape->first_part + SHAPE_X, keyset_range(KEY_NAN, KEY_NAN))->boxes);
}
