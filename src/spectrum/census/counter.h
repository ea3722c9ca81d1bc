/*
 * counter.h
 *		Taking a census, in one pass over the rows and in fixed memory.
 */
#ifndef DCTSEL_COUNTER_H
#define DCTSEL_COUNTER_H

#include "spectrum/census/census.h"

typedef struct Counter Counter;

extern Counter *counter_new(int ncolumns, size_t spectrum_bytes);
extern void counter_add(Counter *counter, const Key *keys);
extern Census counter_finish(Counter *counter);

#endif
