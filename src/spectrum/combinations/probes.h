/*
 * probes.h
 *		Probes: random rows of a sample, which stand for the look-ups that queries will make.
 *
 * For any set of columns, they tell how many rows a look-up of each would find in the table.
 */
#ifndef DCTSEL_PROBES_H
#define DCTSEL_PROBES_H

#include "spectrum/axes/sample.h"

#define NPROBES 255 /* so that a byte can name one, or none */

/* A count in a sample that is at least this is scaled to the table as it is. */
#define SURE_COUNT 32

/* The other sample rows that agree with a probe in some columns. */
typedef struct Matches
{
	float same_page;
	float elsewhere;
} Matches;

typedef struct Probes Probes;

extern Probes *probes_new(const Sample *sample, uint32_t columns);
extern void probes_free(Probes *probes);
extern Key probe_key(const Probes *probes, int probe, int column);
extern Matches probe_matches(Probes *probes, int probe, uint32_t columns);
extern void matches_to_rows(const Sample *sample, const Matches *matches, int n, float *rows);
extern double scale_count(int count, const int *frequencies, double unit);

#endif
