/*
 * counting.h
 *		Getting a census for a new spectrum, with as little reading as will do.
 */
#ifndef DCTSEL_COUNTING_H
#define DCTSEL_COUNTING_H

#include "catalog/definition.h"

/* What decides whether a build counts the table's rows. */
typedef struct Occasion
{
	bool is_in_analyze; /* nobody asked for this statistic in particular */
	bool misses_writes; /* the table lacks triggers, or the database the store for them */
	bool starts_afresh; /* the stored statistic may be of other rows */
} Occasion;

extern Census census_of_sample(const Sample *sample, size_t bytes);
extern Census census_of_table(Relation table, const Definition *definition, size_t bytes,
							  Occasion occasion);

#endif
