/*
 * sampler.h
 *		Drawing a sample of a table's rows.
 */
#ifndef DCTSEL_SAMPLER_H
#define DCTSEL_SAMPLER_H

#include "catalog/definition.h"
#include "utils/snapshot.h"

extern void sample_start(Sample *sample, const Column *columns, int ncolumns);
extern Sample *sample_table(Relation table, const Definition *definition, Snapshot snapshot,
							int wanted);

#endif
