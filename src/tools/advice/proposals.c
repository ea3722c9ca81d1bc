/*
 * proposals.c
 *		The candidates that have proved useful, merged where they overlap.
 *
 * One statistic costs less memory and less work for writers than two.  But its budget is spread
 * over more columns, so a merged candidate is tried again before it replaces its parts.
 */
#include "tools/advice/proposals.h"

#include "tools/advice/suggestion.h"

/* A changed plan counts at least as much as an error that is cut by this factor. */
#define GAIN_OF_OTHER_PLAN 2

/* Copies of the findings, with this candidate's verdicts.  NIL if it loses half of a gain. */
static List *
judge_again(const List *findings, const Candidate *candidate)
{
	List *judged = NIL;
	ListCell *cell;

	foreach(cell, findings)
	{
		Finding *finding = memcpy(palloc(sizeof(Finding)), lfirst(cell), sizeof(Finding));
		double allowed =
			Max(sqrt(finding->before.error * finding->after.error), finding->question->tolerance);

		if (!finding->question->is_join)
			finding->after = question_judge(finding->question, candidate->currents);
		if (finding->after.error > Max(allowed, ((Finding *) lfirst(cell))->after.error))
			return NIL;
		judged = lappend(judged, finding);
	}
	return judged;
}

/* Makes "into" serve the findings of both, if they overlap and one statistic does for them. */
static bool
merge(Proposal *into, const Proposal *other)
{
	List *own = into->candidate->columns;
	List *others = other->candidate->columns;
	List *columns = list_union(own, others);
	int n = list_length(columns);
	List *findings = list_concat_copy(other->findings, into->findings);
	Candidate *merged;

	if (into->candidate->rows != other->candidate->rows ||
		n == list_length(own) + list_length(others) || list_length(columns_that_fit(columns)) < n)
		return false;
	merged = n == list_length(others) ? other->candidate
			 : n == list_length(own)  ? into->candidate
									  : candidate_build(into->candidate->rows, columns);
	if ((findings = judge_again(findings, merged)) == NIL)
		return false;
	*into = (Proposal){merged, findings};
	return true;
}

/* Returns a new list.  The old one stays as it was, also after an error. */
List *
proposals_add(List *proposals, Candidate *candidate, Finding finding)
{
	Proposal *added = palloc(sizeof(Proposal));
	List *apart = NIL;
	ListCell *cell;

	*added =
		(Proposal){candidate, list_make1(memcpy(palloc(sizeof finding), &finding, sizeof finding))};
	foreach(cell, proposals)
		if (!merge(added, lfirst(cell)))
			apart = lappend(apart, lfirst(cell));
	return lappend(apart, added);
}

List *
proposals_currents(const List *proposals)
{
	List *currents = NIL;
	ListCell *cell;

	foreach(cell, proposals)
		currents = list_concat(currents, ((Proposal *) lfirst(cell))->candidate->currents);
	return currents;
}

/* It shows the errors of the finding that is the most wrong today. */
static Suggestion *
as_suggestion(const Proposal *proposal, bool for_live_table)
{
	const Candidate *candidate = proposal->candidate;
	const Spectrum *spectrum = ((Current *) linitial(candidate->currents))->spectrum;
	Suggestion *suggestion =
		suggestion_new(RelationGetRelid(candidate->rows->table), candidate->columns, 1, 1);
	ListCell *cell;

	foreach(cell, proposal->findings)
	{
		const Finding *finding = lfirst(cell);

		if (finding->before.q_error >= suggestion->stock_error)
		{
			suggestion->stock_error = finding->before.q_error;
			suggestion->expected_error = finding->after.q_error;
		}
		suggestion->merit +=
			finding->subject->weight *
			log(Max(finding->before.error / finding->after.error, GAIN_OF_OTHER_PLAN));
		suggestion->statements =
			list_concat_unique_ptr(suggestion->statements, finding->subject->statements);
	}
	suggestion_add_pairs(suggestion, candidate->definition->columns, spectrum->pairs,
						 spectrum->npairs);
	suggestion_set_command(suggestion, candidate->rows->table, candidate->rows->table_rows,
						   for_live_table);
	return suggestion;
}

List *
proposals_as_suggestions(const List *proposals, bool for_live_table)
{
	List *suggestions = NIL;
	ListCell *cell;

	foreach(cell, proposals)
		suggestions = lappend(suggestions, as_suggestion(lfirst(cell), for_live_table));
	return suggestions;
}
