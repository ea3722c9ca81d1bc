/*
 * candidates.h
 *		Candidates: the column sets on which look-ups are estimated badly, found by trying probes.
 */
#ifndef DCTSEL_CANDIDATES_H
#define DCTSEL_CANDIDATES_H

#include "spectrum/blocks/lanes.h"
#include "spectrum/combinations/combinations.h"
#include "spectrum/combinations/probes.h"

#define MANY_PROBES (NPROBES / 25) /* more errors than this are too many */

/* Why a column set should have a list, from the least reason to the greatest. */
typedef enum ListNeed
{
	NO_LIST,
	LIST_IF_ROOM,  /* it would help, but is not worth any of the blocks' bytes */
	LIST_TO_MEND,  /* many look-ups are far off without it */
	LIST_TO_REFUTE /* the rule would give many rows to combinations that have none */
} ListNeed;

/* A column set, with what is known of a look-up of each probe in it. */
typedef struct Candidate
{
	ColumnSet set;
	ListNeed need;
	int dependent; /* a column whose positions the list could keep, or -1 */
	double lift;   /* the mean logarithm of the truth over the blocks' estimate */
	Matches matches[NPROBES];
	float truth[NPROBES];
	float by_blocks[NPROBES];
	bool listed[NPROBES];
	float estimate[NPROBES]; /* with the list and the rule */
} Candidate;

/* The rows that the axis gives to a probe's value in one column. */
typedef struct ProbeValue
{
	Spans spans;
	float rows;
	bool has_knot;
} ProbeValue;

typedef struct Candidates
{
	int n;
	Candidate items[MAX_COLUMN_SETS];
	ProbeValue values[NPROBES][MAX_COLUMNS];
} Candidates;

/* candidates.c */
extern Candidates *candidates_find(const Sample *sample, const Lanes *lanes);

/* rule_fit.c */
extern void candidate_start(const Candidates *earlier, int nearlier, Candidate *candidate);
extern void candidate_fit_rule(const Candidates *earlier, int nearlier, Candidate *candidate);
extern bool candidate_is_guarded(const Candidates *earlier, int nearlier,
								 const Candidate *candidate);

#endif
