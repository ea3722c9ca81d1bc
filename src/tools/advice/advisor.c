/*
 * advisor.c
 *		Trying candidates on a query's filters, joins and plan, and keeping those that help.
 */
#include "tools/advice/advisor.h"

#include "tools/advice/group_by.h"
#include "tools/advice/probes.h"

/* A column stays in a candidate if the error is this much larger without it. */
#define LEAST_LOSS 1.15

static void
note_outcome(Advisor *advisor, Outcome outcome)
{
	advisor->outcome = Max(advisor->outcome, outcome);
}

/* Those of the earlier proposals that have two or more of a candidate's, and will be merged with
 * it. */
static List *
columns_merged_anyway(const Advisor *advisor, const Candidate *candidate)
{
	List *columns = NIL;
	ListCell *cell;

	foreach(cell, advisor->proposals)
	{
		const Candidate *earlier = ((Proposal *) lfirst(cell))->candidate;

		if (earlier->rows == candidate->rows &&
			list_length(list_intersection(earlier->columns, candidate->columns)) > 1)
			columns = list_concat(columns, earlier->columns);
	}
	return columns;
}

/* Drops the columns that the correction does not need, such as independent ones. */
static Candidate *
without_needless_columns(const Advisor *advisor, Candidate *candidate, Finding *finding)
{
	List *columns =
		copyObject(list_difference(candidate->columns, columns_merged_anyway(advisor, candidate)));
	double allowed = LEAST_LOSS * finding->after.error;

	for (int c = list_length(columns) - 1; c >= 0 && list_length(candidate->columns) > 1; c--)
	{
		Candidate *smaller = candidate_build(
			candidate->rows, list_difference(candidate->columns, list_make1(list_nth(columns, c))));
		Verdict verdict = question_judge(finding->question, smaller->currents);

		if (verdict.error > allowed)
		{
			candidate_free(smaller);
			continue;
		}
		candidate_free(candidate);
		candidate = smaller;
		finding->after = verdict;
	}
	return candidate;
}

/* Whether an earlier proposal answers this question too.  That saves building a candidate. */
static bool
add_to_earlier(Advisor *advisor, Finding finding)
{
	ListCell *cell;

	foreach(cell, advisor->proposals)
	{
		Proposal *proposal = lfirst(cell);

		if (proposal->candidate->rows != finding.subject->rows)
			continue;
		finding.after = question_judge(finding.question, proposal->candidate->currents);
		if (finding.after.error < finding.question->tolerance &&
			question_is_corrected(finding.question, finding.before, finding.after))
		{
			proposal->findings = lappend(proposal->findings,
										 memcpy(palloc(sizeof finding), &finding, sizeof finding));
			return true;
		}
	}
	return false;
}

/* The query does not mention that column, so it must earn its place by changing the plan. */
static void
try_heap_order(Subject *subject)
{
	Candidate *candidate = candidate_build(subject->rows, subject_columns(subject, false));

	if (!question_gets_other_plan(subject->question, candidate->currents))
		subject->heap_order = NULL;
	candidate_free(candidate);
}

/* A scan that may stop early keeps all of its columns, which together tell where its rows lie. */
static Outcome
try_filters(Advisor *advisor, Subject *subject)
{
	const Question *question = subject_question(subject);
	Finding finding = {subject, question, question_judge(question, NIL)};
	bool is_wrong = finding.before.error >= question->tolerance;
	bool stops_early = subject->use->limit > 0;
	Outcome unhelped = is_wrong ? OUTCOME_NO_HELP : OUTCOME_RIGHT_TODAY;
	Candidate *candidate;

	if (!stops_early && (!is_wrong || add_to_earlier(advisor, finding)))
		return OUTCOME_RIGHT_TODAY;
	if (subject->heap_order)
		try_heap_order(subject);
	if (subject_columns(subject, false) == NIL)
		return unhelped;
	if (columns_are_covered(subject->use->relid, subject_columns(subject, false)))
		return is_wrong ? OUTCOME_COVERED : unhelped;
	candidate = candidate_build(subject->rows, subject_columns(subject, false));
	finding.after = question_judge(question, candidate->currents);
	if (!question_is_corrected(question, finding.before, finding.after) &&
		!question_gets_other_plan(question, candidate->currents))
		return unhelped;
	if (!stops_early)
		candidate = without_needless_columns(advisor, candidate, &finding);
	if (columns_are_covered(subject->use->relid, candidate->columns))
		return OUTCOME_COVERED;
	advisor->proposals = proposals_add(advisor->proposals, candidate, finding);
	return OUTCOME_RIGHT_TODAY;
}

/* Its filters, its sort column and its groups.  The subject must have a sample. */
void
advise_on_subject(Advisor *advisor, Subject *subject)
{
	if (subject->rows->n == 0)
	{
		note_outcome(advisor, OUTCOME_EMPTY);
		return;
	}
	if (subject_question(subject)->examples != NIL)
		note_outcome(advisor, try_filters(advisor, subject));
	if (subject->use->grouped != NIL)
	{
		note_outcome(advisor, OUTCOME_RIGHT_TODAY);
		advisor->native = advise_on_groups(advisor->native, subject);
	}
}

/* On all that the subject filters, joins and sorts by.  It is empty if a statistic has those. */
static Candidate *
full_candidate(Subject *subject)
{
	List *columns = subject_columns(subject, true);

	return candidate_build(subject->rows,
						   columns_are_covered(subject->use->relid, columns) ? NIL : columns);
}

/* Both subjects must have a sample. */
void
advise_on_join(Advisor *advisor, Subject *const subjects[2], List *clauses)
{
	const Rows *rows[2] = {subjects[0]->rows, subjects[1]->rows};
	const TableUse *uses[2] = {subjects[0]->use, subjects[1]->use};
	const Question *question = question_on_join(rows, uses, clauses);
	List *currents = proposals_currents(advisor->proposals);
	Verdict so_far = question_judge(question, currents);
	Finding finding = {.question = question};
	Candidate *candidates[2];

	note_outcome(advisor,
				 so_far.error < question->tolerance ? OUTCOME_RIGHT_TODAY : OUTCOME_NO_HELP);
	if (so_far.error < question->tolerance)
		return;
	for (int s = 0; s < 2; s++)
	{
		candidates[s] = full_candidate(subjects[s]);
		currents = list_concat_copy(candidates[s]->currents, currents);
	}
	finding.before = question_judge(question, NIL);
	finding.after = question_judge(question, currents);
	for (int s = 0; s < 2 && question_is_corrected(question, so_far, finding.after); s++)
	{
		finding.subject = subjects[s];
		if (candidates[s]->currents != NIL)
			advisor->proposals = proposals_add(advisor->proposals, candidates[s], finding);
	}
}

static Planned
plan_with_candidates(const Advisor *advisor, const Query *query, const List *candidates)
{
	List *currents = NIL;
	ListCell *cell;

	foreach(cell, candidates)
		if (lfirst(cell))
			currents = list_concat(currents, ((Candidate *) lfirst(cell))->currents);
	return plan_with(query, list_concat(currents, proposals_currents(advisor->proposals)));
}

/*
 * Covers all that the subjects use, and if that changes the plan, proposes the candidates that the
 * new plan needs.  This finds what no single count shows: an index whose columns depend on each
 * other, a longer chain of joins, or a LIMIT above a join.
 */
void
advise_on_plan(Advisor *advisor, List *subjects, const Query *query)
{
	List *candidates = NIL;
	Planned best;
	ListCell *cell;

	foreach(cell, subjects)
		candidates = lappend(candidates, full_candidate(lfirst(cell)));
	best = plan_with_candidates(advisor, query, candidates);
	if (!plans_differ(plan_with_candidates(advisor, query, NIL), best))
		return;
	foreach(cell, candidates)
	{
		Candidate *candidate = lfirst(cell);

		lfirst(cell) = NULL;
		if (plan_with_candidates(advisor, query, candidates).shape != best.shape)
			lfirst(cell) = candidate;
	}
	foreach(cell, candidates)
	{
		Subject *subject = list_nth(subjects, foreach_current_index(cell));
		const Question *question = subject_question(subject);
		Candidate *candidate = lfirst(cell);

		if (candidate && candidate->currents != NIL)
			advisor->proposals =
				proposals_add(advisor->proposals, candidate,
							  (Finding){subject, question, question_judge(question, NIL),
										question_judge(question, candidate->currents)});
	}
}

/* The tables must still be open. */
List *
advisor_suggestions(const Advisor *advisor, bool for_live_table)
{
	return list_concat(proposals_as_suggestions(advisor->proposals, for_live_table),
					   advisor->native);
}
