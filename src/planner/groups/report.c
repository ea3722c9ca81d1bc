/*
 * report.c
 *		Telling dctsel.explain() of counts of groups.
 */
#include "planner/groups/report.h"

#include "optimizer/optimizer.h"
#include "utils/memutils.h"

#include "planner/tables/trace.h"

/* Adds a sentence to the trace of each table that some of the keys are on. */
void
report_groups(PlannerInfo *root, List *keys, const char *sentence)
{
	Relids tables = pull_varnos(root, (Node *) keys);

	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		const Covered *covered =
			root->simple_rel_array[i] ? covered_find(root, root->simple_rel_array[i]) : NULL;
		MemoryContext caller;

		if (covered == NULL || covered->traced == NULL ||
			!bms_overlap(topmost_parent(covered)->relids, tables))
			continue;
		caller = MemoryContextSwitchTo(GetMemoryChunkContext(covered->traced));
		covered->traced->groups = lappend(covered->traced->groups, pstrdup(sentence));
		MemoryContextSwitchTo(caller);
	}
}
