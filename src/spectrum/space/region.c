/*
 * region.c
 *		The algebra of regions.  Boxes stay disjoint, so a region's estimate is a plain sum.
 */
#include "spectrum/space/region.h"

#define LOWEST_SLOT(slots) __builtin_ctz(slots)

/* Narrows one slot.  Returns false if that empties the box. */
bool
box_restrict(Box *box, int slot, KeySet set)
{
	if (box->slots & SLOT_BIT(slot))
		set = keyset_intersect(box->sets[slot], set);
	box->slots |= SLOT_BIT(slot);
	box->sets[slot] = set;
	return set.n > 0;
}

static bool
box_intersect(Box *box, const Box *other)
{
	for (uint32_t left = other->slots; left; left &= left - 1)
		if (!box_restrict(box, LOWEST_SLOT(left), other->sets[LOWEST_SLOT(left)]))
			return false;
	return true;
}

/* Makes "box" the union of both, if they differ in one slot at most. */
static bool
box_merge(Box *box, const Box *other)
{
	int differing = -1;

	for (uint32_t left = box->slots | other->slots; left; left &= left - 1)
	{
		int slot = LOWEST_SLOT(left);

		if (keyset_equal(box_set(box, slot), box_set(other, slot)))
			continue;
		if (differing >= 0)
			return false;
		differing = slot;
	}
	if (differing >= 0)
	{
		KeySet both = keyset_union(box_set(box, differing), box_set(other, differing));

		if (both.n > MAX_RANGES)
			return false;
		box->sets[differing] = both;
		box->slots |= SLOT_BIT(differing);
	}
	return true;
}

static Region *
region_new(int room)
{
	Region *region = host_alloc(sizeof(Region) + MIN_OF(room, MAX_BOXES) * sizeof(Box));

	region->n = 0;
	region->boxes = (Box *) (region + 1);
	return region;
}

/* Adds a box that is disjoint from the region.  Returns false if the region is full. */
static bool
region_add(Region *region, const Box *box)
{
	for (int i = 0; i < region->n; i++)
		if (box_merge(&region->boxes[i], box))
			return true;
	if (region->n == MAX_BOXES)
		return false;
	region->boxes[region->n++] = *box;
	return true;
}

/* Adds what is left of "box" outside "hole". */
static bool
region_add_remainder(Region *region, const Box *box, const Box *hole)
{
	Box inside = *box;

	if (!box_intersect(&inside, hole))
		return region_add(region, box);

	inside = *box;
	for (uint32_t left = hole->slots; left; left &= left - 1)
	{
		int slot = LOWEST_SLOT(left);
		Box outside = inside;

		if (box_restrict(&outside, slot, keyset_complement(hole->sets[slot])) &&
			!region_add(region, &outside))
			return false;
		box_restrict(&inside, slot, hole->sets[slot]);
	}
	return true;
}

static Region *
region_subtract(const Region *from, const Region *holes)
{
	Region *rest = region_new(from->n);

	rest->n = from->n;
	memcpy(rest->boxes, from->boxes, from->n * sizeof(Box));
	for (int h = 0; h < holes->n; h++)
	{
		const Box *hole = &holes->boxes[h];
		Region *next = region_new(rest->n * MAX_OF(__builtin_popcount(hole->slots), 1));

		host_poll();
		for (int i = 0; i < rest->n; i++)
			if (!region_add_remainder(next, &rest->boxes[i], hole))
				return NULL;
		host_free(rest);
		rest = next;
	}
	return rest;
}

Region *
region_constant(bool everything)
{
	Region *region = region_new(1);

	region->n = everything ? 1 : 0;
	region->boxes[0].slots = 0;
	return region;
}

Region *
region_of(int slot, KeySet set)
{
	Region *region = region_constant(true);

	if (!box_restrict(&region->boxes[0], slot, set))
		region->n = 0;
	return set.n > MAX_RANGES ? NULL : region;
}

Region *
region_and(const Region *a, const Region *b)
{
	Region *both;

	if (a == NULL || b == NULL)
		return NULL;
	both = region_new(a->n * b->n);
	for (int i = 0; i < a->n; i++)
		for (int j = 0; j < b->n; j++)
		{
			Box box = a->boxes[i];

			if (box_intersect(&box, &b->boxes[j]) && !region_add(both, &box))
				return NULL;
		}
	return both;
}

Region *
region_narrow(Region *region, const Region *by)
{
	/* Boxes that nothing narrows have no new reason to merge, and trying is slow if they are many.
	 */
	if (region && by && by->n > 1 && region->n == 1 && region->boxes->slots == 0)
		return region_join(by, region_constant(false));
	if (region == NULL || by == NULL || region->n != 1 || by->n != 1)
		return region_and(region, by);
	region->n = box_intersect(region->boxes, by->boxes);
	return region;
}

/* The union of two regions that are known to be disjoint. */
Region *
region_join(const Region *a, const Region *b)
{
	Region *either;

	if (a == NULL || b == NULL)
		return NULL;
	either = region_new(a->n + b->n);
	either->n = a->n;
	memcpy(either->boxes, a->boxes, a->n * sizeof(Box));
	for (int i = 0; i < b->n; i++)
		if (!region_add(either, &b->boxes[i]))
			return NULL;
	return either;
}

Region *
region_or(const Region *a, const Region *b)
{
	return a && b ? region_join(a, region_subtract(b, a)) : NULL;
}

/* The plain complement: rows on which the predicate is NULL fall into it. */
Region *
region_not(const Region *region)
{
	return region ? region_subtract(region_constant(true), region) : NULL;
}

uint32_t
region_slots(const Region *region)
{
	uint32_t slots = 0;

	for (int i = 0; region && i < region->n; i++)
		slots |= region->boxes[i].slots;
	return slots;
}
