/*
 * distance.h
 *		The coordinates of a point, and its distance from a fixed one.
 */
#ifndef DCTSEL_DISTANCE_H
#define DCTSEL_DISTANCE_H

#include "clauses/operand.h"

#include "utils/geo_decls.h"

extern List *coordinates_of(const Translator *translator, Node *node);
extern KeySet reals_between(double lo, double hi);
extern Region *limit_point(Translator *translator, List *coordinates, KeySet x, KeySet y);
extern Region *at_distances(Translator *translator, List *coordinates, Point centre,
							KeySet distances);

#endif
