/*
 * vacuum.h
 *		The worker's own vacuuming of the store.
 */
#ifndef DCTSEL_VACUUM_H
#define DCTSEL_VACUUM_H

#include "server/compat.h"

extern void note_garbage(size_t delta_bytes, int spectra);
extern void vacuum_store(void);

#endif
