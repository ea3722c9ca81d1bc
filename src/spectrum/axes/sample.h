/*
 * sample.h
 *		The rows that a spectrum is fitted to, and the making of axes from them.
 */
#ifndef DCTSEL_SAMPLE_H
#define DCTSEL_SAMPLE_H

#include "spectrum/axes/axis.h"

typedef struct Sample
{
	int ncolumns;
	int n;
	int64_t table_rows; /* at least n */
	KeyKind kinds[MAX_AXES];
	Key *columns[MAX_AXES]; /* the builder adds the lengths of pairs after the columns */

	/*
	 * If the rows come from only some of the table's pages: each row's page, and the share of the
	 * pages that was read.  The rows of a page follow each other.  Otherwise NULL and 0.
	 */
	uint32_t *pages;
	double page_share;

	/* Columns can be subtracted from each other if they have the same family above zero. */
	int families[MAX_COLUMNS];

	/* The text of a category's key, or NULL.  Optional. */
	const char *(*label)(void *context, int column, Key key);
	void *label_context;
} Sample;

/* Table rows for each sample row. */
static inline double
sample_unit(const Sample *sample)
{
	return sample->n > 0 ? (double) sample->table_rows / sample->n : 1;
}

/* axis_fit.c */
extern void axes_fit_ranks(Axis *axes, int naxes, const Sample *sample, size_t bytes);
extern int axis_fit_grid(Axis *axis, const Sample *sample, int column, int partitions,
						 size_t bytes);

/* category_order.c */
extern void order_categories(Axis *axes, int naxes, int16_t *cells, int nrows);

#endif
