/*
 * report.c
 *		The sentences that dctsel.explain() shows for joins.
 *
 * The planner weighs far more joins than its plan has, and which it will keep is not known yet.  So
 * the report has each join of two tables, and the join of all of them.
 */
#include "planner/joins/report.h"

#include "lib/stringinfo.h"
#include "optimizer/optimizer.h"
#include "utils/memutils.h"

#include "planner/joins/sides.h"
#include "planner/tables/trace.h"

/* The rows that a table or join would have without dctsel. */
double
stock_rows_of(JoinLevel *level, const RelOptInfo *rel)
{
	double rows = rel->rows;
	ListCell *cell;

	if (IS_JOIN_REL(rel))
		return join_set(level, rel->relids)->is_sized ? join_set(level, rel->relids)->stock_rows
													  : rows;
	foreach(cell, level->scanned[rel->relid])
	{
		const Covered *covered = lfirst(cell);

		if (covered->traced)
			rows += clamp_row_est(covered->traced->stock_rows) - covered->rel->rows;
	}
	return rows;
}

static const char *
why_left(const JoinLevel *level, Relids tables)
{
	if (level->all_left)
		return level->all_left;
	for (int table = -1; (table = bms_next_member(tables, table)) >= 0;)
		if (level->problems[table])
			return level->problems[table];
	return "no equality or range condition is on columns that both tables have statistics on";
}

static char *
describe_join(const JoinLevel *level, Relids tables, const JoinSet *set, bool has_clauses)
{
	StringInfoData text;

	initStringInfo(&text);
	for (int table = -1; (table = bms_next_member(tables, table)) >= 0;)
		appendStringInfo(&text, "%s%s", text.len > 0 ? ", " : "",
						 level->root->simple_rte_array[table]->eref->aliasname);
	appendStringInfo(&text, ": stock rows %.0f, dctsel rows %.0f", set->stock_rows,
					 set->planned_rows);
	if (!set->is_corrected && !has_clauses)
		appendStringInfoString(&text,
							   "; the product of the tables' rows, as no join condition is left");
	else if (!set->is_corrected)
		appendStringInfo(&text, "; left to PostgreSQL, as %s", why_left(level, tables));
	return text.data;
}

/* Only those who may read a statistic may see the report of a table that it is listed for. */
static void
list_statistics(const JoinLevel *level, const Covered *covered)
{
	ListCell *cell;

	foreach(cell, level->sides)
	{
		const JoinSide *side = lfirst(cell);

		for (int p = 0; side->weighed && p < side->table.nparts; p++)
			if (side->parts[p].covered == covered)
				covered->traced->statistics = list_append_unique_oid(
					covered->traced->statistics, covered->estimators[side->parts[p].estimator]
													 .translator.current.definition->object);
	}
}

void
report_join(const JoinLevel *level, Relids relids, const JoinSet *set, bool has_clauses)
{
	Relids tables = bms_intersect(relids, level->root->all_baserels);
	ListCell *cell;

	if (bms_num_members(tables) > 2 && !bms_equal(tables, level->root->all_baserels))
		return;
	for (int table = -1; (table = bms_next_member(tables, table)) >= 0;)
		foreach(cell, level->scanned[table])
		{
			const Covered *covered = lfirst(cell);
			MemoryContext caller;

			if (covered->traced == NULL)
				continue;
			caller = MemoryContextSwitchTo(GetMemoryChunkContext(covered->traced));
			covered->traced->joins =
				lappend(covered->traced->joins, describe_join(level, tables, set, has_clauses));
			list_statistics(level, covered);
			MemoryContextSwitchTo(caller);
		}
}
