/*
 * changes.h
 *		Changes: writes that are not yet in a spectrum, and deltas, their stored form.
 */
#ifndef DCTSEL_CHANGES_H
#define DCTSEL_CHANGES_H

#include "spectrum/spectrum.h"

#define DELTA_FORMAT 1

typedef struct Changes
{
	Points points;
	Spectrum *sums; /* rows that were too many to keep as points, on a classic basis; or NULL */
	/* Not 0 if some writes were not recorded.  Deltas of version 1.0 may have a time here. */
	int64_t lost_until;
} Changes;

/* The value of "lost_until" for a loss. */
#define LOST_ALREADY 1

extern Changes changes_new(int ncolumns);
extern void changes_merge(Changes *into, const Changes *more);
extern int64_t changes_net(const Changes *changes);
extern int64_t changes_gross(const Changes *changes);
extern bool changes_apply(const Changes *changes, Spectrum *spectrum);

extern Bytes delta_encode(const Changes *changes);
extern bool delta_decode(const uint8_t *data, size_t size, Changes *into, int64_t *lost_until);

#endif
