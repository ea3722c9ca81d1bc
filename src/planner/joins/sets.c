/*
 * sets.c
 *		Keeping the estimates of sets of tables.
 */
#include "planner/joins/sets.h"

#include <float.h>

#include "planner/joins/keys.h"

typedef struct SetEntry
{
	Relids relids;
	JoinSet *set;
	char status;
} SetEntry;

#define SH_PREFIX join_sets
#define SH_ELEMENT_TYPE SetEntry
#define SH_KEY_TYPE Relids
#define SH_KEY relids
#define SH_HASH_KEY(table, key) bms_hash_value(key)
#define SH_EQUAL(table, a, b) bms_equal(a, b)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

#define FIRST_ROOM 16

/* The current memory context must be the level's. */
JoinSet *
join_set(JoinLevel *level, Relids relids)
{
	SetEntry *entry;
	bool found;

	if (level->sets == NULL)
		level->sets = join_sets_create(level->context, FIRST_ROOM, NULL);
	entry = join_sets_insert(level->sets, relids, &found);
	if (!found)
	{
		entry->relids = bms_copy(relids);
		entry->set = palloc0(sizeof(JoinSet));
		entry->set->selectivity = -1;
	}
	return entry->set;
}

static Selectivity
selectivity_within(JoinLevel *level, Relids relids)
{
	JoinSet *set;
	JoinTree tree;

	if (bms_membership(relids) != BMS_MULTIPLE)
		return 1;
	set = join_set(level, relids);
	if (set->selectivity < 0)
	{
		double cycles = span_tree(level, sides_within(level, relids), &tree);

		set->selectivity = fmax(cycles * tree_selectivity(&tree), DBL_MIN);
	}
	return set->selectivity;
}

/*
 * The selectivity of the covered equalities between two sets, given those within each.  Along any
 * join order these multiply to the selectivity of the whole.
 */
Selectivity
selectivity_between(JoinLevel *level, Relids outer, Relids inner)
{
	Relids both = bms_union(outer, inner);
	Selectivity selectivity = selectivity_within(level, both) / selectivity_within(level, outer) /
							  selectivity_within(level, inner);

	bms_free(both);
	return Min(selectivity, 1);
}
