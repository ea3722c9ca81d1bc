/*
 * checks.h
 *		The estimates of one query that samples of its tables can check.
 */
#ifndef DCTSEL_ADVICE_CHECKS_H
#define DCTSEL_ADVICE_CHECKS_H

#include "tools/advice/try/sampled_tables.h"
#include "tools/advice/try/true_rows.h"

/* An estimate that is off by less is about right. */
#define TOLERANCE 1.5

/* One that stays off by this factor is worth a notice. */
#define NOTABLE_ERROR 2

typedef enum CheckKind
{
	CHECK_FILTERS,
	CHECK_JOIN,
	CHECK_GROUPS
} CheckKind;

/* A question for the planner whose answer is known. */
typedef struct Check
{
	CheckKind kind;
	char *what;			 /* such as "the join of orders, lines" */
	List *tables;		 /* SampledTables */
	const TableUse *use; /* the first table's */
	Query *probe;
	Count truth;
} Check;

extern List *make_checks(Uses *uses, const List *tables);
extern double check_estimate(const Check *check, List *currents);

#endif
