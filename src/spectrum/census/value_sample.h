/*
 * value_sample.h
 *		The number of distinct values in one column, and a sample of them that keeps it current.
 *
 * A sample of rows misses most rare values.  This is a sample of values: it has those whose hash is
 * below a limit, however rare, each with its rows.  If the limit lets one hash in 100 pass, then a
 * value that enters the sample stands for 100 new ones, and a value whose last row goes takes its
 * share of the count with it.  The limit falls as the sample fills.
 */
#ifndef DCTSEL_VALUE_SAMPLE_H
#define DCTSEL_VALUE_SAMPLE_H

#include "spectrum/space/bits.h"
#include "spectrum/space/key.h"

/* As it is kept between writes. */
typedef struct ValueSample
{
	double values;	/* in the whole column, with NULL as one */
	int bits;		/* a value's fingerprint is this many leading bits of its hash */
	uint64_t limit; /* of the fingerprints that are sampled */
	int n;
	Bytes entries; /* encoded */
} ValueSample;

typedef struct SampledValue
{
	uint64_t fingerprint;
	int64_t rows;
} SampledValue;

/* A sample while rows are added and taken away.  All adding must come first. */
typedef struct OpenSample
{
	ValueSample sample; /* its entries are out of date */
	int most;
	size_t mask;
	SampledValue *slots; /* a hash table; a slot with no rows is free */
} OpenSample;

/* It is stored, so it must never change. */
static inline uint64_t
value_hash(Key key)
{
	return mix_bits((uint64_t) key + UINT64_C(0x9e3779b97f4a7c15));
}

static inline bool
value_is_sampled(const ValueSample *sample, uint64_t hash)
{
	return hash >> (64 - sample->bits) < sample->limit;
}

extern ValueSample value_sample_empty(void);
extern OpenSample value_sample_open(const ValueSample *sample, int64_t additions);
extern void value_sample_add(OpenSample *open, uint64_t hash, int64_t rows, double values);
extern void value_sample_remove(OpenSample *open, uint64_t hash, int64_t rows);
extern ValueSample value_sample_close(OpenSample *open, int most);
extern bool value_sample_is_worn(const ValueSample *sample);
extern double value_samples_union(const ValueSample *const *samples, int nsamples);
extern void value_sample_write(BitWriter *writer, const ValueSample *sample);
extern void value_sample_read(BitReader *reader, ValueSample *sample);

#endif
