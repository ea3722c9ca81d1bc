/*
 * strips.h
 *		Any part of the map as a stack of strips, which a spectrum can integrate as boxes.
 *
 * A strip has one range of y, and the values of x that the part has halfway up that.
 */
#ifndef DCTSEL_POSTGIS_STRIPS_H
#define DCTSEL_POSTGIS_STRIPS_H

#include "postgis/clauses/outline.h"
#include "spectrum/space/region.h"

typedef struct Strip
{
	KeyRange y;
	KeySet x; /* not empty */
} Strip;

typedef struct Strips
{
	/* Given by the caller. */
	bool on_globe;
	Bounds rows;  /* where the table's are, as far as that is known */
	double share; /* of the region's strips, as others are for other sizes of shape */

	bool failed; /* the part is too intricate */
	int n;
	Strip strips[MAX_BOXES]; /* from the bottom up */
} Strips;

static inline void
strips_start(Strips *stack, double share)
{
	stack->share = share;
	stack->failed = false;
	stack->n = 0;
}

/* Each of these fills an empty stack. */
extern void strips_of_box(Strips *stack, const Bounds *box);
extern void strips_of_directions(Strips *stack, const Bounds *box);
extern void strips_around(Strips *stack, const Outline *outline, Reach reach);
extern void strips_within(Strips *stack, const Outline *outline, Reach reach);

#endif
