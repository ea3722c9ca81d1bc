/*
 * advisor.h
 *		Trying candidates on a query's filters, joins and plan, and keeping those that help.
 */
#ifndef DCTSEL_ADVISOR_H
#define DCTSEL_ADVISOR_H

#include "tools/advice/proposals.h"

/* Why a subject got no proposal.  The later ones tell the user more. */
typedef enum Outcome
{
	OUTCOME_NOTHING_ASKED,
	OUTCOME_EMPTY,
	OUTCOME_RIGHT_TODAY,
	OUTCOME_COVERED,
	OUTCOME_NO_HELP,
	OUTCOME_FAILED
} Outcome;

typedef struct Advisor
{
	List *proposals;
	List *native; /* Suggestions of CREATE STATISTICS */
	Outcome outcome;
} Advisor;

extern void advise_on_subject(Advisor *advisor, Subject *subject);
extern void advise_on_join(Advisor *advisor, List *subjects, List *joins);
extern void advise_on_plan(Advisor *advisor, List *subjects, const Query *query);
extern List *advisor_suggestions(const Advisor *advisor, bool for_live_table);

#endif
