/*
 * proposals.h
 *		The candidates that have proved useful, merged where they overlap.
 */
#ifndef DCTSEL_PROPOSALS_H
#define DCTSEL_PROPOSALS_H

#include "tools/advice/subject.h"

/* What a candidate does for a subject. */
typedef struct Finding
{
	const Subject *subject;
	const Question *question; /* on its filters, or on one of its joins */
	Verdict before;
	Verdict after;
} Finding;

typedef struct Proposal
{
	Candidate *candidate;
	List *findings;
} Proposal;

extern List *proposals_add(List *proposals, Candidate *candidate, Finding finding);
extern List *proposals_currents(const List *proposals);
extern List *proposals_as_suggestions(const List *proposals, bool for_live_table);

#endif
