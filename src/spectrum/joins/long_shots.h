/*
 * long_shots.h
 *		Keeping large keys that a join probably does not have out of its estimate.
 */
#ifndef DCTSEL_SPECTRUM_JOINS_LONG_SHOTS_H
#define DCTSEL_SPECTRUM_JOINS_LONG_SHOTS_H

#include "spectrum/joins/ends.h"

extern double share_without_long_shots(const JoinKey *key, TableSet tables);

#endif
