/*
 * options.h
 *		A statistic's options, and the text that its definition keeps them in.
 */
#ifndef DCTSEL_OPTIONS_H
#define DCTSEL_OPTIONS_H

#include "server/compat.h"

#include "spectrum/spectrum.h"

#define UNSET (-1)
#define DEFAULT_BUDGET_KB 64
#define MIN_BUDGET_KB 4
#define DEFAULT_SAMPLE_ROWS 250000
#define DEFAULT_PARTITIONS 32
#define EVERY_ROW 0 /* as sample_rows */

/* What was not asked for is UNSET, and so follows the defaults of the release in use. */
typedef struct Options
{
	int64 method;
	int64 incremental;
	int64 budget_kb;
	int64 sample_rows;
	int64 zone;
	int64 coefficients;
	int64 partitions;
	int64 candidates;
	int64 tuned; /* true marks a statistic as dctsel.tune()'s own */
	int npairs;
	Link pairs[MAX_PAIRS];
} Options;

extern const char *const method_names[];

extern Options options_default(void);
extern const char *options_set(Options *options, const char *name, const char *value);
extern const char *options_conflict(const Options *options);
extern char *options_to_text(const Options *options);
extern const char *options_from_text(Options *options, const char *text);

#endif
