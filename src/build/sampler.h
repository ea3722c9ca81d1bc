/*
 * sampler.h
 *		Drawing a sample of a table's rows.
 */
#ifndef DCTSEL_SAMPLER_H
#define DCTSEL_SAMPLER_H

#include "server/compat.h"

#include "utils/snapshot.h"

#include "catalog/definition.h"

extern void sample_start(Sample *sample, const Column *columns, int ncolumns);
extern Sample *sample_table(Relation table, const Definition *definition, Snapshot snapshot,
							int wanted);

#endif
