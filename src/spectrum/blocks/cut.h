/*
 * cut.h
 *		Finding the best place to cut a block in two.
 */
#ifndef DCTSEL_CUT_H
#define DCTSEL_CUT_H

#include "spectrum/blocks/blocks.h"

typedef struct Cut
{
	int axis; /* -1 if no cut is worth making */
	int cell; /* the last one of the lower half */
	double priority;
} Cut;

typedef struct CutFinder CutFinder;

extern CutFinder *cut_finder_new(const Blocks *blocks, double noise);
extern Cut cut_find(CutFinder *finder, const int16_t *cells, int nrows, const Side *sides);

#endif
