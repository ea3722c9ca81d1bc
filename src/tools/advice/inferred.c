/*
 * inferred.c
 *		The filters that the planner infers from a query's joins.
 */
#include "tools/advice/inferred.h"

#include "optimizer/optimizer.h"

#include "clauses/translator.h"
#include "tools/advice/values.h"

/* From "a.x = b.y AND a.x = 5" the planner infers "b.y = 5". */
static void
infer_filters(const Uses *uses, const JoinUse *join, const OpExpr *equality, int from)
{
	Var *known = (Var *) strip_relabeling(list_nth(equality->args, from));
	Var *other = (Var *) strip_relabeling(list_nth(equality->args, 1 - from));
	const TableUse *source;
	TableUse *target;
	ListCell *cell;

	if (!IsA(known, Var) || !IsA(other, Var) || known->vartype != other->vartype)
		return;
	source = list_nth(uses->tables, join->tables[known->varno - 1]);
	target = list_nth(uses->tables, join->tables[other->varno - 1]);
	foreach(cell, source->filters)
	{
		OpExpr *filter = copyObject(lfirst(cell));
		Var *column;

		if (!is_equality((Node *) filter))
			continue;
		column = (Var *) strip_relabeling(linitial(filter->args));
		if (!IsA(column, Var) || column->varattno != known->varattno ||
			contain_var_clause(lsecond(filter->args)))
			continue;
		*column = *other;
		column->varno = (int) (column->varnosyn = 1);
		target->filters = list_append_unique(target->filters, filter);
	}
}

void
uses_infer_filters(const Uses *uses)
{
	ListCell *join;
	ListCell *cell;

	foreach(join, uses->joins)
		foreach(cell, ((JoinUse *) lfirst(join))->clauses)
			for (int from = 0; from < 2 && is_equality(lfirst(cell)); from++)
				infer_filters(uses, lfirst(join), lfirst(cell), from);
}
