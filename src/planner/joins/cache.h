/*
 * cache.h
 *		What join estimates keep from one plan to the next, because it depends only on spectra.
 */
#ifndef DCTSEL_PLANNER_JOINS_CACHE_H
#define DCTSEL_PLANNER_JOINS_CACHE_H

#include "server/compat.h"

#include "spectrum/joins/ends.h"

extern const Strips *cached_strips(const Spectrum *spectrum, int axis);
extern const Segments *cached_segments(PartAxis *axes, int naxes);

typedef KnownRows *(*RowsMaker)(void *argument, MemoryContext lasting);
extern const KnownRows *cached_rows(const Segments *segments, const Layout *layout, RowsMaker make,
									void *argument);

#endif
