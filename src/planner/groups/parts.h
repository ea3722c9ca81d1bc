/*
 * parts.h
 *		The statistics that know some keys of a table, or of each partition that is scanned.
 */
#ifndef DCTSEL_PLANNER_GROUPS_PARTS_H
#define DCTSEL_PLANNER_GROUPS_PARTS_H

#include "planner/tables/covered.h"
#include "spectrum/groups/groups.h"

/* A table or partition, and one of its statistics that has all the keys. */
typedef struct KeyedPart
{
	Covered *covered;
	int estimator;
	int nkeys;
	GroupKey keys[MAX_GROUP_KEYS];
} KeyedPart;

static inline const Current *
part_statistic(const KeyedPart *part)
{
	return &part->covered->estimators[part->estimator].translator.current;
}

/* The restrictions that the part's statistic has regions for. */
static inline ClauseSet
part_filters(const KeyedPart *part)
{
	return part->covered->own & part->covered->estimators[part->estimator].estimated;
}

extern List *find_keyed_parts(PlannerInfo *root, RelOptInfo *table, List *keys, bool needs_census);
extern double parts_with_a_value(List *parts, int key);

#endif
