/*
 * columns.h
 *		What can be a column of a statistic, and sets of such columns by name.
 */
#ifndef DCTSEL_ADVICE_COLUMNS_H
#define DCTSEL_ADVICE_COLUMNS_H

#include "catalog/definition.h"

/* Whether dctsel.tune() made it, and so may change it. */
static inline bool
is_tuned(const Definition *definition)
{
	return definition->options.tuned == true;
}

extern bool can_be_column(Relation table, Node *expression);
extern bool may_sample(Oid relid, Node *expression);

/* A set of names is a List of strings, spelled as dctsel.analyze() takes them. */
extern char *portable_name(Oid relid, Node *expression);
extern List *names_of(Oid relid, const List *expressions);
extern Definition *resolve_as_owner(Relation table, List *names);
extern List *names_union(const List *names, const List *more);
extern bool names_include(const List *names, const List *others);
extern bool names_equal(const List *names, const List *others);
extern bool any_includes(const List *sets, const List *names);
extern int names_width(Oid relid, const List *names);
extern List *names_that_fit(Oid relid, List *names);
extern List *names_sorted(Oid relid, const List *names);
extern char *names_joined(const List *names, bool as_literals);

#endif
