/*
 * unique.c
 *		What a unique index guarantees of a filter.
 */
#include "planner/tables/unique.h"

#include "nodes/nodeFuncs.h"
#include "optimizer/paths.h"
#include "utils/array.h"

/* How many values a clause allows in one column of an index; infinity if it does not tell. */
static double
values_allowed(const Clause *clause, IndexOptInfo *index, int column)
{
	Node *operand = IsA(clause->expression, NullTest) ? NULL : clause->equated;
	const Const *list;
	ArrayType *array;

	if (operand == NULL || !match_index_to_operand(operand, column, index))
		return INFINITY;
	if (IsA(clause->expression, OpExpr))
		return 1;
	list = lsecond(((ScalarArrayOpExpr *) clause->expression)->args);
	if (!IsA(list, Const) || list->constisnull)
		return INFINITY;
	array = DatumGetArrayTypeP(list->constvalue);
	return Max(ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)), 1);
}

/* The most rows that can pass some clauses, whose values need not be known; or infinity. */
double
most_rows_by_unique_index(const Covered *covered, ClauseSet set)
{
	double most = INFINITY;
	const Clause *clause;
	ListCell *cell;

	foreach(cell, covered->rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);
		double keys = 1;

		/* A partial index counts only if the set is the whole filter, which implies its predicate.
		 */
		if (!index->unique || (index->indpred != NIL && !(index->predOK && set == covered->own)))
			continue;
		for (int column = 0; column < index->nkeycolumns && keys < most; column++)
		{
			double values = INFINITY;

			FOR_EACH_CLAUSE(clause, covered, set)
				values = fmin(values, values_allowed(clause, index, column));
			keys *= values;
		}
		most = Min(most, keys);
	}
	return most;
}
