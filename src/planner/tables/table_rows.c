/*
 * table_rows.c
 *		How many rows a table has, before any filter.
 *
 * The planner multiplies the table's pages by the rows that the last VACUUM or ANALYZE found on
 * each.  A statistic that follows writes has the true count, which is better but for one thing: a
 * plan may be cached, and a table that is nearly empty now may be full when the plan runs.  So the
 * planner never believes that a new table has under ten pages, and it still counts the pages of a
 * table whose rows were deleted.  dctsel keeps both cautions, and calls the rows that it assumes
 * for them padding.  Nothing is known of those rows, so filters on them get PostgreSQL's estimate.
 */
#include "planner/tables/table_rows.h"

#include "access/htup_details.h"
#include "storage/bufmgr.h"

#define ASSUMED_PAGES 10

/* A table with under this share of the rows that its first ten pages hold has been emptied. */
#define EMPTIED_SHARE 0.25

/* Than the last VACUUM or ANALYZE, which saw fewer pages or has never run. */
static bool
build_is_newer(const Current *counter, Relation table)
{
	double pages =
		counter->loaded->density > 0 ? rint(counter->rows / counter->loaded->density) : -1;

	return pages >= 0 &&
		   (table->rd_rel->reltuples < 0 ||
			(table->rd_rel->relpages < pages && pages <= RelationGetNumberOfBlocks(table)));
}

/* Negative where PostgreSQL's figure is as good. */
static double
known_rows(const Covered *covered, Relation table)
{
	const Current *counter = &covered->counter;

	if (covered->rel->fdwroutine ||
		(table->rd_rel->relkind == RELKIND_MATVIEW && !counter->loaded->stale))
		return counter->rows;
	if (counter->follows_writes)
		return Min(counter->rows, (double) covered->rel->pages * MaxHeapTuplesPerPage);
	if (build_is_newer(counter, table))
		return rint(counter->loaded->density * RelationGetNumberOfBlocks(table));
	return -1;
}

static double
padding_for(const RelOptInfo *rel, Relation table, double rows)
{
	double assumed = rint(rel->tuples * ASSUMED_PAGES / Max(rel->pages, ASSUMED_PAGES));
	bool is_new = table->rd_rel->reltuples < 0 && rel->pages == ASSUMED_PAGES && !rel->fdwroutine &&
				  RelationGetNumberOfBlocks(table) < ASSUMED_PAGES;

	return is_new || (rows < EMPTIED_SHARE * assumed && !rel->fdwroutine) ? Max(assumed - rows, 0)
																		  : 0;
}

static void
set_tuples(RelOptInfo *rel, double rows)
{
	ListCell *cell;

	/* A foreign table that was never analyzed has no pages either. */
	if (rel->tuples < 0)
		rel->pages = (BlockNumber) Min(ceil(rows / MaxHeapTuplesPerPage), MaxBlockNumber);
	rel->tuples = rows;
	foreach(cell, rel->indexlist)
	{
		IndexOptInfo *index = lfirst(cell);

		index->tuples = index->indpred == NIL ? rows : Min(index->tuples, rows);
	}
}

void
count_table_rows(Covered *covered)
{
	Relation table;
	double rows;

	if (covered->counter.spectrum == NULL)
		return;
	table = RelationIdGetRelation(covered->relid);
	if ((rows = known_rows(covered, table)) >= 0)
	{
		covered->padding = padding_for(covered->rel, table, rows);
		set_tuples(covered->rel, rows + covered->padding);
	}
	RelationClose(table);
}
