/*
 * heap_order.c
 *		Whether a column rises or falls with the place of its rows in the heap.
 */
#include "planner/tables/heap_order.h"

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"

/* ANALYZE leaves NULLs out of the correlation, so they may lie anywhere. */
#define MOST_NULLS 0.02

/* From -1 to 1; 0 if it is not known, or if too many of the values are NULL. */
double
heap_correlation(PlannerInfo *root, Node *operand)
{
	VariableStatData variable;
	AttStatsSlot slot;
	double correlation = 0;

	examine_variable(root, operand, 0, &variable);
	if (HeapTupleIsValid(variable.statsTuple) &&
		((Form_pg_statistic) GETSTRUCT(variable.statsTuple))->stanullfrac <= MOST_NULLS &&
		get_attstatsslot(&slot, variable.statsTuple, STATISTIC_KIND_CORRELATION, InvalidOid,
						 ATTSTATSSLOT_NUMBERS))
	{
		correlation = slot.nnumbers > 0 ? slot.numbers[0] : 0;
		free_attstatsslot(&slot);
	}
	ReleaseVariableStats(variable);
	return correlation;
}
