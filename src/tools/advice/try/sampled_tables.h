/*
 * sampled_tables.h
 *		The tables of one query, each with a sample and the columns that it might need covered.
 */
#ifndef DCTSEL_ADVICE_SAMPLED_TABLES_H
#define DCTSEL_ADVICE_SAMPLED_TABLES_H

#include "tools/advice/read/uses.h"
#include "tools/advice/try/candidate.h"

/* A table of the query, however often that mentions it. */
typedef struct SampledTable
{
	Relation table;
	const Rows *rows;  /* NULL if the user may read nothing that the query needs */
	double scale;	   /* its true size, over the size that the planner assumes */
	List *columns;	   /* all that a statistic might need: plain ones, then expressions */
	List *required;	   /* those that stay in a statistic, even if no trial shows a need */
	List *uncoverable; /* the names of tested columns whose types dctsel does not support */
	Candidate *candidate;
	List *untried;		/* columns that are proposed beside the candidate's, without a trial */
	double stock_error; /* of what the candidate corrects the most */
	double expected_error;
} SampledTable;

extern List *sample_tables(Uses *uses);
extern SampledTable *sampled_table(const List *tables, Oid relid);
extern void note_errors(SampledTable *table, double stock_error, double expected_error);

#endif
