/*
 * placer.h
 *		Placing rows into blocks, and adding them to the blocks' sums.
 */
#ifndef DCTSEL_PLACER_H
#define DCTSEL_PLACER_H

#include "spectrum/blocks/blocks.h"

typedef struct Placer Placer;

extern Placer *placer_new(Blocks *blocks, const Tree *tree);
extern void placer_route(const Placer *placer, int16_t *cells, int nrows, int *found);
extern void placer_add(Placer *placer, int block, const int16_t *cells, int64_t weight);
extern void placer_finish(Placer *placer);

#endif
