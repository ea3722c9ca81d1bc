/*
 * regions.c
 *		Keys, key sets and regions, against brute force on a small grid.
 */
#include "unit.h"

#define SIDE 5
#define CELLS (SIDE * SIDE * SIDE)

static Key
coordinate(int cell, int slot)
{
	static const Key keys[SIDE] = {KEY_NEG_INF, -1, 0, KEY_NAN, KEY_NULL};

	return keys[(slot == 0 ? cell : slot == 1 ? cell / SIDE : cell / SIDE / SIDE) % SIDE];
}

/* Sets "inside" to the truth for each cell. */
static Region *
random_formula(int depth, bool *inside)
{
	int slot = below(3);
	int operation = depth > 0 ? below(3) : -1;
	Key lo = coordinate(below(SIDE), 0);
	Key hi = coordinate(below(SIDE), 0);
	bool other[CELLS];
	Region *left = operation < 0 ? NULL : random_formula(depth - 1, inside);
	Region *right = operation < 0 ? NULL : random_formula(depth - 1, other);

	for (int cell = 0; cell < CELLS; cell++)
		inside[cell] = operation < 0 ? coordinate(cell, slot) >= lo && coordinate(cell, slot) <= hi
					   : operation == 0 ? inside[cell] && other[cell]
					   : operation == 1 ? inside[cell] || other[cell]
										: !inside[cell];
	if (operation < 0)
		return region_of(slot, keyset_range(lo, hi));
	return operation == 0	? region_narrow(left, right)
		   : operation == 1 ? region_or(left, right)
							: region_not(left);
}

static void
boxes_cover_a_formula_exactly_once(void)
{
	for (int i = 0; i < 500; i++)
	{
		bool inside[CELLS];
		const Region *region = random_formula(4, inside);

		for (int cell = 0; cell < CELLS; cell++)
		{
			int covering = 0;

			for (const Box *box = region->boxes; box < region->boxes + region->n; box++)
				covering += keyset_contains(box_set(box, 0), coordinate(cell, 0)) &&
							keyset_contains(box_set(box, 1), coordinate(cell, 1)) &&
							keyset_contains(box_set(box, 2), coordinate(cell, 2));
			EXPECT(covering == inside[cell]);
		}
	}
}

static void
too_many_boxes_are_given_up_on(void)
{
	Region *region = region_constant(false);

	for (Key i = 0; i <= MAX_BOXES; i++)
	{
		EXPECT(region != NULL);
		region = region_or(
			region, region_and(region_of(0, keyset_range(i, i)), region_of(1, keyset_range(i, i))));
	}
	EXPECT(region == NULL && region_not(region) == NULL);
}

static void
real_keys_sort_as_postgres_does(void)
{
	static const double values[] = {-INFINITY, -1.7e308, -1,	  -5e-324,	0,
									5e-324,	   1,		 1.7e308, INFINITY, NAN};

	for (int i = 1; i < LENGTH(values); i++)
	{
		EXPECT(key_from_real(values[i - 1]) < key_from_real(values[i]));
		EXPECT(key_to_double(KEYS_REAL, key_from_real(values[i - 1])) == values[i - 1]);
	}
	EXPECT(key_from_real(-0.0) == key_from_real(0.0) && key_from_real(NAN) < KEY_NULL);
}

static void
thinning_keeps_the_total(void)
{
	Points points = points_new(1);
	int64_t total;

	for (Key i = 0; i < 10000; i++)
		points_add(&points, &i, below(3) ? 1 : -1);
	total = points_total(&points);
	points_thin(&points, 100);
	EXPECT(points.n <= 100 && points_total(&points) == total && points_gross(&points) == 10000);
}

void
test_regions(void)
{
	RUN(boxes_cover_a_formula_exactly_once);
	RUN(too_many_boxes_are_given_up_on);
	RUN(real_keys_sort_as_postgres_does);
	RUN(thinning_keeps_the_total);
}
