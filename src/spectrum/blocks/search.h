/*
 * search.h
 *		Finding the block that a written row is likeliest to belong with.
 */
#ifndef DCTSEL_SEARCH_H
#define DCTSEL_SEARCH_H

#include "spectrum/blocks/blocks.h"

#define NO_BLOCK (-1)

typedef struct Search Search;

extern Search *search_new(const Blocks *blocks, uint32_t moving, uint32_t rising);
extern int search_holder(const Search *search, const int16_t *cells);
extern int search_nearest(const Search *search, const int16_t *cells, double *distance);
extern void search_free(Search *search);

#endif
