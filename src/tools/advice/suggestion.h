/*
 * suggestion.h
 *		One row of dctsel.suggest(), and its command.
 */
#ifndef DCTSEL_SUGGESTION_H
#define DCTSEL_SUGGESTION_H

#include "catalog/definition.h"

/* An entry of pg_stat_statements. */
typedef struct Statement
{
	char *text;
	int64 queryid;
	double milliseconds;
} Statement;

typedef struct Suggestion
{
	Oid relid;
	List *columns; /* names, as dctsel.analyze() takes them */
	List *pairs;
	double stock_error;
	double expected_error;
	char *command;
	double merit;	  /* the largest comes first */
	List *statements; /* that it would help */
} Suggestion;

extern char *portable_name(Oid relid, Node *expression);
extern Suggestion *suggestion_new(Oid relid, List *columns, double stock_error,
								  double expected_error);
extern void suggestion_add_pairs(Suggestion *suggestion, const Column *columns, const Pair *pairs,
								 int npairs);
extern void suggestion_set_command(Suggestion *suggestion, Relation table, double rows,
								   bool for_live_table);
extern Suggestion *suggestion_copy(const Suggestion *suggestion);
extern Datum return_suggestions(FunctionCallInfo fcinfo, List *suggestions);

#endif
