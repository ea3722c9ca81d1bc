/*
 * candidate.h
 *		A candidate: a statistic that is built from a sample, and exists in memory only.
 */
#ifndef DCTSEL_ADVICE_CANDIDATE_H
#define DCTSEL_ADVICE_CANDIDATE_H

#include "store/current.h"
#include "tools/advice/try/sample.h"

typedef struct Candidate
{
	const Rows *rows;
	List *columns; /* expressions, on range table entry 1 */
	Definition *definition;
	List *currents; /* for the planner: one for each partition that the sample has rows of */
	MemoryContext context;
} Candidate;

extern List *columns_that_fit(List *columns);
extern bool columns_are_covered(Oid relid, List *columns);
extern Candidate *candidate_build(const Rows *rows, List *columns);
extern void candidate_free(Candidate *candidate);

#endif
