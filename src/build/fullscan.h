/*
 * fullscan.h
 *		Summing every row of a table on a basis that was fitted to a sample.
 */
#ifndef DCTSEL_FULLSCAN_H
#define DCTSEL_FULLSCAN_H

#include "catalog/definition.h"

extern void sum_every_row(Relation table, const Definition *definition, Spectrum *spectrum,
						  const Tree *tree, bool may_use_workers);

#endif
