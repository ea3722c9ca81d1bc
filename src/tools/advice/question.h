/*
 * question.h
 *		A question for the planner whose answer is known: the rows of some filters, or of a join.
 */
#ifndef DCTSEL_QUESTION_H
#define DCTSEL_QUESTION_H

#include "tools/advice/choices.h"
#include "tools/advice/join_count.h"

/* It has one example if the query gives its values, and several if they had to be invented. */
typedef struct Question
{
	List *examples;
	bool is_join;
	double scale;	   /* the true size of the tables, over the size that the planner assumes */
	double tolerance;  /* a smaller error is not worth a statistic */
	double most_rows;  /* the largest of the true answers */
	bool lacks_values; /* a filter was left out, since no value could be invented for it */
	Choices choices;
} Question;

/* How well the planner answers. */
typedef struct Verdict
{
	double error;	/* for decisions: the typical one of the worst quarter of the examples */
	double q_error; /* for the user: the 95th percentile */
	int claimed;
} Verdict;

extern Question *question_on_filters(const Rows *rows, const TableUse *use);
extern Question *question_on_join(const JoinTree *tree);
extern Verdict question_judge(const Question *question, List *currents);
extern bool question_is_corrected(const Question *question, Verdict before, Verdict after);
extern bool question_gets_other_plan(const Question *question, List *currents);

#endif
