/*
 * spectrum.h
 *		A spectrum: all that is known of the joint distribution of some columns.
 *
 * It has axes, the sums of one of the two methods, and loose points: rows that are not in the
 * sums, because they are recent or because the basis has no place for them.  The basis is the
 * axes and the choice of terms; it is set when the spectrum is fitted, and only a fold may extend
 * it (see growth.c).
 */
#ifndef DCTSEL_SPECTRUM_H
#define DCTSEL_SPECTRUM_H

#include "spectrum/axes/pairs.h"
#include "spectrum/blocks/lanes.h"
#include "spectrum/census/census.h"
#include "spectrum/classic/classic.h"
#include "spectrum/combinations/combinations.h"
#include "spectrum/combinations/distinct.h"
#include "spectrum/combinations/exclusions.h"
#include "spectrum/space/points.h"

#define SPECTRUM_FORMAT 3 /* is written; all from 1 up to it are read */
#define MAX_SPECTRUM_BYTES (8 * 1024 * 1024)

/* The numbers are stored. */
typedef enum Method
{
	METHOD_BLOCKS = 0,
	METHOD_CLASSIC = 1
} Method;

typedef struct Spectrum
{
	Method method;
	int ncolumns;
	int npairs; /* pair p's lengths are axis ncolumns + p */
	Pair pairs[MAX_PAIRS];
	Axis axes[MAX_AXES];
	Blocks blocks;
	Combinations combinations; /* of the rows in the blocks */
	Exclusions exclusions;	   /* likewise */
	DistinctCounts distinct;   /* as at the build */
	Census census;			   /* of all rows, loose points included */
	Classic classic;
	Points loose;		  /* its "blurred" also counts points that have since gone into the sums */
	int64_t placed;		  /* rows added to or taken from the sums since the build */
	int64_t grown;		  /* rows that folds have put into blocks which they made or reshaped */
	bool ranks_exact;	  /* the sums hold just the rows that the axes were fitted to */
	uint32_t moving_axes; /* a mask of those whose widths have followed every row in the sums */
	bool may_grow;		  /* set by spectrum_begin_fold() */
	Lanes *lanes;		  /* set by spectrum_prepare() */
} Spectrum;

typedef struct FitOptions
{
	Method method;
	size_t bytes;  /* the most that the stored value may take */
	size_t memory; /* roughly the most to use, beside the sample */
	int npairs;
	Link pairs[MAX_PAIRS]; /* declared */
	Zone zone;
	int partitions;
	int coefficients; /* 0 for the default, or fewer if those do not fit */
	int candidates;	  /* the size of the zone that they are the largest of; 0 for no selection */
} FitOptions;

static inline int
spectrum_naxes(const Spectrum *spectrum)
{
	return spectrum->ncolumns + spectrum->npairs;
}

/* fit.c */
extern size_t fit_bytes_per_row(int ncolumns);
extern Spectrum *spectrum_fit(Sample *sample, const FitOptions *options, Tree *tree);

/* codec.c */
extern Bytes spectrum_encode(const Spectrum *spectrum);
extern Spectrum *spectrum_open(const uint8_t *data, size_t size, const char **problem);
extern Spectrum *spectrum_decode(const uint8_t *data, size_t size, const char **problem);
extern Bytes spectrum_bytes_from_text(const char *text, const char **problem);

/* spectrum.c */
extern Spectrum *spectrum_new(Method method, int ncolumns, int npairs);
extern void spectrum_mark_thin_pairs(Spectrum *spectrum);
extern void spectrum_clear(Spectrum *spectrum);
extern bool spectrum_same_basis(const Spectrum *a, const Spectrum *b);
extern void spectrum_add(Spectrum *into, const Spectrum *other, int sign);
extern int64_t spectrum_rows(const Spectrum *spectrum);
extern double spectrum_drift(const Spectrum *spectrum);

/* A spectrum that has drifted this far should be rebuilt. */
#define DRIFT_LIMIT 1.0

#endif
