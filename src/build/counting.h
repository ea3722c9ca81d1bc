/*
 * counting.h
 *		Getting a census for a new spectrum, with as little reading as will do.
 */
#ifndef DCTSEL_COUNTING_H
#define DCTSEL_COUNTING_H

#include "catalog/definition.h"

extern Census census_of_sample(const Sample *sample, size_t bytes);
extern Census census_of_table(Relation table, const Definition *definition, size_t bytes,
							  bool may_keep);

#endif
