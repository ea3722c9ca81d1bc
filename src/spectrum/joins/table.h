/*
 * table.h
 *		A table as joins see it: a list of blocks, each with its share of the rows that pass the
 *		table's filters.
 *
 * A partitioned table has one part for each partition that the query scans.  The blocks of the
 * parts follow each other.  Any other table has one part.
 */
#ifndef DCTSEL_SPECTRUM_JOINS_TABLE_H
#define DCTSEL_SPECTRUM_JOINS_TABLE_H

#include "spectrum/joins/strips.h"

typedef struct Part
{
	const Spectrum *spectrum;
	const Region *filter; /* NULL if it has none */
	double filter_rows;	  /* that pass that, before the clauses that it leaves out */
	double share;		  /* of the table's rows that pass the filters */
	int first_block;	  /* this and the next are set by table_weigh() */
	double block_rows;	  /* that pass the filter */
} Part;

typedef struct JoinTable
{
	int nparts;
	Part *parts;
	int nblocks;
	double *weights;	/* by block; they add up to 1 */
	double rows;		/* that pass the filters */
	double unseen_rows; /* that are too new to be in the blocks, and may pass the filters */
	double all_rows;	/* in the blocks; this and the next are set by table_weigh() */
	double sample_row;	/* the rows that one sampled row stands for */
} JoinTable;

extern void table_weigh(JoinTable *table);
extern JoinTable table_narrow(const JoinTable *table, const Region *region);
extern double *table_copy_weights(const JoinTable *table);
extern KeySet table_allowed_keys(const JoinTable *table, int column);

#endif
