/*
 * partitions.c
 *		How many of a query's first rows one partition has to supply.
 *
 * Partitions by a range of the sort key are read one after another, so a later one may never be
 * reached.  Any others are merged, and each must come up with at least its first row.
 */
#include "planner/early_stops/partitions.h"

#include "optimizer/paths.h"
#include "partitioning/partbounds.h"

#include "planner/early_stops/demand.h"

/* A partition counts as out of reach once those before it have this many times the rows wanted. */
#define MARGIN 2

static bool
partitions_have_query_order(PlannerInfo *root, RelOptInfo *parent, ScanDirection direction)
{
	bool partial;

	return root->query_pathkeys != NIL && IS_PARTITIONED_REL(parent) &&
		   partitions_are_ordered(parent->boundinfo, parent->live_parts) &&
		   starts_in_query_order(root, build_partition_pathkeys(root, parent, direction, &partial));
}

/* The rows of the siblings that are read before a partition.  Negative if they are merged. */
static double
rows_before(PlannerInfo *root, RelOptInfo *parent, const RelOptInfo *child)
{
	bool forward = partitions_have_query_order(root, parent, ForwardScanDirection);
	double rows = 0;

	if (!forward && !partitions_have_query_order(root, parent, BackwardScanDirection))
		return -1;
	for (int i = 0; i < parent->nparts; i++)
	{
		RelOptInfo *sibling = parent->part_rels[forward ? i : parent->nparts - 1 - i];

		/* The planner raises any estimate to one row, which may well be none. */
		if (sibling == child || rows > MARGIN * root->tuple_fraction)
			break;
		rows += sibling && sibling->rows > 1 ? sibling->rows : 0;
	}
	return rows;
}

static double
rows_wanted(PlannerInfo *root, RelOptInfo *rel)
{
	RelOptInfo *parent;
	double wanted;
	double before;

	if (rel->reloptkind != RELOPT_OTHER_MEMBER_REL)
		return root->tuple_fraction;
	parent = root->simple_rel_array[root->append_rel_array[rel->relid]->parent_relid];
	wanted = rows_wanted(root, parent);
	before = wanted > 0 ? rows_before(root, parent, rel) : 0;
	if (before < 0)
		return Max(wanted * rel->rows / Max(parent->rows, 1), 1);
	return before > MARGIN * wanted ? 0 : Max(wanted - before, Min(wanted, 1));
}

/* For a table that is no partition, all that the query wants.  0 for one that is not reached. */
double
rows_wanted_of(const Covered *covered)
{
	return rows_wanted(covered->root, covered->rel);
}
