/*
 * lookups.h
 *		Look-ups: boxes that name single values, such as "project = 7 AND org IN (1, 2)".
 */
#ifndef DCTSEL_LOOKUPS_H
#define DCTSEL_LOOKUPS_H

#include "spectrum/links.h"

extern double lookup_correct(const Spectrum *spectrum, const Links *links, const Box *box,
							 double by_blocks);
extern bool lookup_is_resolved(const Spectrum *spectrum, const Box *box);

#endif
