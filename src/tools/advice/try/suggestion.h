/*
 * suggestion.h
 *		One row of dctsel.suggest(), and its command.
 */
#ifndef DCTSEL_ADVICE_SUGGESTION_H
#define DCTSEL_ADVICE_SUGGESTION_H

#include "catalog/definition.h"

typedef struct Suggestion
{
	Oid relid;
	List *columns; /* names, as dctsel.analyze() takes them */
	List *pairs;
	double stock_error; /* either is 0 if it was not measured */
	double expected_error;
	char *command;
	const List *statements; /* that search the table, those with the most time first */
} Suggestion;

extern Suggestion *suggestion_new(Oid relid, const List *columns);
extern void suggestion_add_pairs(Suggestion *suggestion, const Column *columns, const Pair *pairs,
								 int npairs);
extern void suggestion_suit_live_table(Suggestion *suggestion, Relation table, bool incremental);
extern Suggestion *suggestion_to_drop(Oid relid, const List *columns);
extern List *best_first(List *suggestions);
extern Datum return_suggestions(FunctionCallInfo fcinfo, const List *suggestions);

#endif
