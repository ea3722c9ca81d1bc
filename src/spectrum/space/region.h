/*
 * region.h
 *		Regions: the rows that a predicate allows, as a union of disjoint boxes.
 *
 * A box restricts some slots, each to a key set.  The first slots are the columns.  The rest are
 * links: differences between two columns, which is how "a < b" becomes a box.
 */
#ifndef DCTSEL_REGION_H
#define DCTSEL_REGION_H

#include "spectrum/space/keyset.h"

/* Links that a query may use beside the pairs that a spectrum has axes for. */
#define MAX_FREE_LINKS 2
#define MAX_SLOTS (MAX_AXES + MAX_FREE_LINKS)

/* An operation gives up, and returns NULL, on a region with more boxes or ranges in a set. */
#define MAX_BOXES 64
#define MAX_RANGES 4096

#define SLOT_BIT(slot) (UINT32_C(1) << (slot))

/* The value of column "end" less that of column "start". */
typedef struct Link
{
	int start;
	int end;
} Link;

typedef struct Box
{
	uint32_t slots; /* which of the sets are in use */
	KeySet sets[MAX_SLOTS];
} Box;

typedef struct Region
{
	int n;
	Box *boxes;
} Region;

static inline KeySet
box_set(const Box *box, int slot)
{
	return (box->slots & SLOT_BIT(slot)) ? box->sets[slot] : keyset_all;
}

extern bool box_restrict(Box *box, int slot, KeySet set);

/* All accept NULL for a region that was given up on, and leave their arguments as they are. */
extern Region *region_constant(bool everything);
extern Region *region_of(int slot, KeySet set);
extern Region *region_and(const Region *a, const Region *b);
extern Region *region_or(const Region *a, const Region *b);
extern Region *region_join(const Region *a, const Region *b);
extern Region *region_not(const Region *region);
extern uint32_t region_slots(const Region *region);

/* As region_and(), but may change and return its first argument. */
extern Region *region_narrow(Region *region, const Region *by);

#endif
