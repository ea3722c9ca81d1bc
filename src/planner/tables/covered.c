/*
 * covered.c
 *		Taking up a table as the planner opens it, and finding it again.
 */
#include "planner/tables/covered.h"

#include "server/records.h"

/* One query or subquery.  It lasts as long as the planner's memory. */
typedef struct Level
{
	RecordHead head;
	int room;
	Covered **by_index; /* in the range table */
	List *unsized;
} Level;

const char reason_unbuilt[] =
	"the table's statistics are unbuilt, empty, damaged or beyond dctsel.cache_size";

static dlist_head levels = DLIST_STATIC_INIT(levels);

static void
enter(Covered *covered)
{
	Level *level = record_find(&levels, covered->root);

	if (level == NULL)
		level = record_new(&levels, covered->root, CurrentMemoryContext, sizeof(Level));
	if ((int) covered->rel->relid >= level->room)
	{
		int room = Max(covered->root->simple_rel_array_size, 2 * level->room);
		Covered **by_index = palloc0(room * sizeof(Covered *));

		for (int i = 0; i < level->room; i++)
			by_index[i] = level->by_index[i];
		level->by_index = by_index;
		level->room = room;
	}
	level->by_index[covered->rel->relid] = covered;
	level->unsized = lappend_int(level->unsized, (int) covered->rel->relid);
}

Covered *
covered_find(const PlannerInfo *root, const RelOptInfo *rel)
{
	const Level *level = record_find(&levels, root);
	Covered *covered = level && (int) rel->relid < level->room ? level->by_index[rel->relid] : NULL;

	return covered && covered->rel == rel ? covered : NULL;
}

/*
 * The tables that were taken up since the last call, and that the planner has given a size.  The
 * others are those that it has removed, or whose constraints or parents' constraints exclude them.
 * It never looks at their filters, so neither may dctsel.
 */
List *
covered_take_new(const PlannerInfo *root)
{
	Level *level = record_find(&levels, root);
	List *taken = NIL;
	ListCell *cell;

	foreach(cell, level ? level->unsized : NIL)
	{
		Covered *covered = level->by_index[lfirst_int(cell)];

		if (root->simple_rel_array[lfirst_int(cell)] == covered->rel && covered->rel->rows > 0)
			taken = lappend(taken, covered);
	}
	if (level)
		level->unsized = NIL;
	return taken;
}

/* The table itself, or the partitioned table, parent or UNION ALL that it is a member of. */
RelOptInfo *
topmost_parent(const Covered *covered)
{
	Relids top = covered->rel->top_parent_relids;

	return top ? covered->root->simple_rel_array[bms_singleton_member(top)] : covered->rel;
}

/* The table that the query names: the covered one, or its topmost parent. */
const RangeTblEntry *
named_entry(const Covered *covered)
{
	const PlannerInfo *root = covered->root;
	Index named = covered->rel->relid;

	while (root->append_rel_array && root->append_rel_array[named] &&
		   root->simple_rte_array[root->append_rel_array[named]->parent_relid]->rtekind ==
			   RTE_RELATION)
		named = root->append_rel_array[named]->parent_relid;
	return root->simple_rte_array[named];
}

/* The table is pinned, or NULL if it has no statistic.  It has no estimators until it is opened. */
Covered *
covered_add(PlannerInfo *root, RelOptInfo *rel, Oid relid, CachedTable *table)
{
	Covered *covered = palloc0(sizeof(Covered));

	covered->root = root;
	covered->rel = rel;
	covered->relid = relid;
	covered->table = table;
	covered->context = CurrentMemoryContext;
	covered->stock_tuples = rel->tuples;
	covered->unusable = table ? reason_unbuilt : "the table has no dctsel statistic";
	enter(covered);
	return covered;
}

/* Reads the table's statistics, which last as long as the current memory context. */
void
covered_open(Covered *covered, List *candidates)
{
	CachedTable *table = covered->table;
	ListCell *cell;

	covered->estimators =
		palloc0(((table ? table->nstatistics : 0) + list_length(candidates)) * sizeof(Estimator));
	for (int s = 0; table && s < table->nstatistics; s++)
	{
		Current *current = &covered->estimators[covered->nestimators].translator.current;

		if (!current_open(table, &table->statistics[s], current))
			continue;
		if (!covered->counter.follows_writes)
			covered->counter = *current;
		covered->nestimators += current->rows > 0;
	}
	foreach(cell, candidates)
		if (((Current *) lfirst(cell))->definition->id.relid == covered->relid &&
			((Current *) lfirst(cell))->rows > 0)
			covered->estimators[covered->nestimators++].translator.current =
				*(Current *) lfirst(cell);
}
