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

/* On all that each subject filters, joins and sorts by.  NULL where a statistic has those. */
static List *
full_candidates(List *subjects)
{
	List *candidates = NIL;
	ListCell *cell;

	foreach(cell, subjects)
	{
		Subject *subject = lfirst(cell);
		List *columns = subject_columns(subject, true);

		if (subject->candidate == NULL && columns != NIL && subject->rows->n > 0 &&
			!columns_are_covered(subject->use->relid, columns))
			subject->candidate = candidate_build(subject->rows, columns);
		candidates = lappend(candidates, subject->candidate);
	}
	return candidates;
}

/* Those of the candidates that are not NULL, and of the proposals so far. */
static List *
currents_with(const Advisor *advisor, const List *candidates)
{
	List *currents = NIL;
	ListCell *cell;

	foreach(cell, candidates)
		if (lfirst(cell))
			currents = list_concat(currents, ((Candidate *) lfirst(cell))->currents);
	return list_concat(currents, proposals_currents(advisor->proposals));
}

static const Question *
ask_about_join(List *subjects, List *joins)
{
	JoinTree tree = {.joins = joins};
	ListCell *cell;

	foreach(cell, subjects)
	{
		tree.rows = lappend(tree.rows, (void *) ((Subject *) lfirst(cell))->rows);
		tree.uses = lappend(tree.uses, ((Subject *) lfirst(cell))->use);
	}
	return question_on_join(&tree);
}

/* The joins must connect the subjects without a circle, and have their positions in this list. */
void
advise_on_join(Advisor *advisor, List *subjects, List *joins)
{
	const Question *question = ask_about_join(subjects, joins);
	Verdict so_far = question_judge(question, currents_with(advisor, NIL));
	Finding finding = {.question = question, .before = question_judge(question, NIL)};
	bool is_wrong = so_far.error >= question->tolerance;
	List *candidates = is_wrong ? full_candidates(subjects) : NIL;
	double allowed;
	ListCell *cell;

	note_outcome(advisor, is_wrong ? OUTCOME_NO_HELP : OUTCOME_RIGHT_TODAY);
	finding.after = question_judge(question, currents_with(advisor, candidates));
	if (!question_is_corrected(question, so_far, finding.after))
		return;
	allowed = LEAST_LOSS * finding.after.error;
	foreach(cell, candidates)
	{
		Candidate *candidate = lfirst(cell);
		Verdict without;

		lfirst(cell) = NULL;
		without = question_judge(question, currents_with(advisor, candidates));
		if (without.error > allowed)
			lfirst(cell) = candidate;
		else
			finding.after = without;
	}
	foreach(cell, candidates)
	{
		finding.subject = list_nth(subjects, foreach_current_index(cell));
		if (lfirst(cell))
			advisor->proposals = proposals_add(advisor->proposals, lfirst(cell), finding);
	}
}

/*
 * Covers all that the subjects use, and if that changes the plan, proposes the candidates that the
 * new plan needs.  This finds what no count shows, such as an index whose columns depend on each
 * other, or a LIMIT above a join.
 */
void
advise_on_plan(Advisor *advisor, List *subjects, const Query *query)
{
	List *candidates = full_candidates(subjects);
	Planned best = plan_with(query, currents_with(advisor, candidates));
	ListCell *cell;

	if (!plans_differ(plan_with(query, currents_with(advisor, NIL)), best))
		return;
	foreach(cell, candidates)
	{
		Candidate *candidate = lfirst(cell);

		lfirst(cell) = NULL;
		if (plan_with(query, currents_with(advisor, candidates)).shape != best.shape)
			lfirst(cell) = candidate;
	}
	foreach(cell, candidates)
	{
		Subject *subject = list_nth(subjects, foreach_current_index(cell));
		const Question *question = subject_question(subject);
		Candidate *candidate = lfirst(cell);

		if (candidate)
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
