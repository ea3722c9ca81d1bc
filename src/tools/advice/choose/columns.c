/*
 * columns.c
 *		What can be a column of a statistic, and sets of such columns by name.
 *
 * A name means the same in every partition, and outlasts the lock under which it was found.
 */
#include "tools/advice/choose/columns.h"

#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"

#include "catalog/access.h"
#include "catalog/columns.h"
#include "server/guard.h"
#include "tools/advice/read/constants.h"

bool
can_be_column(Relation table, Node *expression)
{
	List *vars = pull_var_clause(expression, 0);
	Column parts[MAX_PARTS];
	ListCell *cell;

	foreach(cell, vars)
		if (lfirst_node(Var, cell)->varattno > RelationGetNumberOfAttributes(table) ||
			column_of_attribute(table, lfirst_node(Var, cell)->varattno).expression == NULL)
			return false;
	column_parts(expression, parts);
	return vars != NIL && parts[0].type.scale != SCALE_NONE && !has_unknown(expression) &&
		   !contain_mutable_functions(expression) && !has_changing_value(expression);
}

/* Whether the user may read the expression's columns in every row. */
bool
may_sample(Oid relid, Node *expression)
{
	Bitmapset *attributes = NULL;

	pull_varattnos(expression, 1, &attributes);
	return check_enable_rls(relid, InvalidOid, true) != RLS_ENABLED &&
		   may_read_columns(GetUserId(), relid, relid, attributes);
}

/* It holds under any search_path. */
char *
portable_name(Oid relid, Node *expression)
{
	SavedUser saved = become_user(GetUserId());
	Column column = column_make(expression);
	char *name = column_name(relid, &column);

	restore_user(saved);
	return name;
}

List *
names_of(Oid relid, const List *expressions)
{
	List *names = NIL;
	ListCell *cell;

	foreach(cell, expressions)
		names = lappend(names, portable_name(relid, lfirst(cell)));
	return names_union(NIL, names);
}

/* To parse a constant may run the check of a domain, which is the table's owner's to trust. */
Definition *
resolve_as_owner(Relation table, List *names)
{
	SavedUser saved = become_user(table->rd_rel->relowner);
	Definition *model = resolve_columns(table, names);

	restore_user(saved);
	return model;
}

static bool
has_name(const List *names, const char *name)
{
	ListCell *cell;

	foreach(cell, names)
		if (strcmp(lfirst(cell), name) == 0)
			return true;
	return false;
}

/* A new list, with copies of the names that it takes from "more". */
List *
names_union(const List *names, const List *more)
{
	List *all = list_copy(names);
	ListCell *cell;

	foreach(cell, more)
		if (!has_name(all, lfirst(cell)))
			all = lappend(all, pstrdup(lfirst(cell)));
	return all;
}

bool
names_include(const List *names, const List *others)
{
	ListCell *cell;

	foreach(cell, others)
		if (!has_name(names, lfirst(cell)))
			return false;
	return true;
}

bool
names_equal(const List *names, const List *others)
{
	return list_length(names) == list_length(others) && names_include(names, others);
}

/* Whether one of the sets has all of the names. */
bool
any_includes(const List *sets, const List *names)
{
	ListCell *cell;

	foreach(cell, sets)
		if (names_include(lfirst(cell), names))
			return true;
	return false;
}

/* How many of a statistic's MAX_COLUMNS they take.  A range, for one, takes two. */
int
names_width(Oid relid, const List *names)
{
	int width = 0;
	ListCell *cell;

	foreach(cell, names)
	{
		Var *column = makeVar(1, get_attnum(relid, lfirst(cell)), InvalidOid, -1, InvalidOid, 0);
		Column parts[MAX_PARTS];

		if (column->varattno > 0)
			get_atttypetypmodcoll(relid, column->varattno, &column->vartype, &column->vartypmod,
								  &column->varcollid);
		width += column->varattno > 0 ? column_parts((Node *) column, parts) : 1;
	}
	return width;
}

/* Cuts the list down to what one statistic can have. */
List *
names_that_fit(Oid relid, List *names)
{
	while (names_width(relid, names) > MAX_COLUMNS)
		names = list_delete_last(names);
	return names;
}

static int
in_table_order(const void *a, const void *b, void *relid)
{
	const char *first = lfirst((const ListCell *) a);
	const char *second = lfirst((const ListCell *) b);
	int one = get_attnum(*(Oid *) relid, first);
	int other = get_attnum(*(Oid *) relid, second);

	if (one == other)
		return strcmp(first, second);
	return (one ? one : MaxAttrNumber) - (other ? other : MaxAttrNumber);
}

/* Plain columns in the table's order, then expressions. */
List *
names_sorted(Oid relid, const List *names)
{
	List *sorted = list_copy(names);

	if (sorted != NIL)
		qsort_arg(sorted->elements, list_length(sorted), sizeof(ListCell), in_table_order, &relid);
	return sorted;
}

/* With commas between them. */
char *
names_joined(const List *names, bool as_literals)
{
	StringInfoData text;
	ListCell *cell;

	initStringInfo(&text);
	foreach(cell, names)
		appendStringInfo(&text, "%s%s", cell == list_head(names) ? "" : ", ",
						 as_literals ? quote_literal_cstr(lfirst(cell)) : (char *) lfirst(cell));
	return text.data;
}
