/*
 * uncounted.c
 *		The parts of a query whose rows cannot be counted, named for the user.
 */
#include "tools/advice/read/uncounted.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteManip.h"

void
note_uncounted(List **uncounted, const char *what, Obstacle obstacle)
{
	Uncounted *part = palloc(sizeof(Uncounted));
	ListCell *cell;

	foreach(cell, *uncounted)
		if (strcmp(((Uncounted *) lfirst(cell))->what, what) == 0)
			return;
	*part = (Uncounted){what, obstacle};
	*uncounted = lappend(*uncounted, part);
}

/* A condition is named by its columns, as the query spells them. */
void
note_condition(List **uncounted, const Query *query, Node *clause, Obstacle obstacle)
{
	List *vars = pull_vars_of_level(clause, 0);
	List *names = NIL;
	char *what = "the condition on";
	ListCell *cell;

	foreach(cell, vars)
	{
		const Var *var = lfirst(cell);
		RangeTblEntry *entry = rt_fetch(var->varno, query->rtable);

		names = list_append_unique(
			names, makeString(psprintf("%s.%s", entry->eref->aliasname,
									   get_rte_attribute_name(entry, var->varattno))));
	}
	foreach(cell, names)
		what = psprintf("%s%s %s", what, cell == list_head(names) ? "" : ",", strVal(lfirst(cell)));
	if (names != NIL || contain_volatile_functions(clause))
		note_uncounted(uncounted, names ? what : "a condition on no column", obstacle);
}

/* "tables" is how many the clause is on, or -1 if it needs more than their rows. */
Obstacle
obstacle_in(Node *clause, int tables)
{
	Node *test = is_notclause(clause) ? (Node *) get_notclausearg(clause) : clause;

	if (IsA(test, SubLink) && ((SubLink *) test)->subLinkType != EXPR_SUBLINK)
		return OBSTACLE_SEMI_JOIN;
	if (tables < 0)
		return checkExprHasSubLink(clause) ? OBSTACLE_SUBQUERY : OBSTACLE_COMPUTED_ROWS;
	return tables > 2 ? OBSTACLE_MANY_TABLES : OBSTACLE_EXPRESSION;
}
