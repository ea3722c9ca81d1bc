/*
 * subject.h
 *		A subject: one use of a table, with the sample and the question that it is judged by.
 */
#ifndef DCTSEL_SUBJECT_H
#define DCTSEL_SUBJECT_H

#include "tools/advice/candidate.h"
#include "tools/advice/question.h"

typedef struct Subject
{
	TableUse *use;
	List *keys;		  /* that it is joined by */
	Node *heap_order; /* for a LIMIT with no order: a column that follows the heap; or NULL */
	List *statements; /* of the workload, that use the table in this way */
	double weight;	  /* their time in milliseconds; 1 for a single query */
	const Rows *rows; /* NULL if the user may read nothing that it needs */
	Question *question;
	bool has_filter_columns;
	List *filter_columns;
	Candidate *candidate; /* on all of subject_columns(), once a join or a plan has needed it */
} Subject;

extern bool subject_asks_anything(const Subject *subject);
extern bool subjects_sample(Relation table, List *subjects, Oid runs_as);
extern const Question *subject_question(Subject *subject);
extern List *subject_columns(Subject *subject, bool with_keys);

#endif
