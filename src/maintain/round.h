/*
 * round.h
 *		What the background worker does each time it wakes.
 */
#ifndef DCTSEL_ROUND_H
#define DCTSEL_ROUND_H

#include "server/compat.h"

extern bool run_round(void);
extern void sweep_store(void);

#endif
