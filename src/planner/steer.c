/*
 * steer.c
 *		When, in the course of planning, dctsel does what.
 *
 * The server has no hook between gathering a table's clauses and estimating them.  The first that
 * follows is called once every table of a query level has a size, and one has paths.  So all sizes
 * are corrected then, and that one table's paths are made again.
 */
#include "planner/steer.h"

#include "foreign/fdwapi.h"
#include "optimizer/paths.h"
#include "optimizer/plancat.h"
#include "utils/memutils.h"

#include "planner/early_stops/demand.h"
#include "planner/early_stops/verdict.h"
#include "planner/joins/lookups.h"
#include "planner/joins/sizes.h"
#include "planner/paths/index_costs.h"
#include "planner/paths/scan_paths.h"
#include "planner/prepared/choice.h"
#include "planner/scope.h"
#include "planner/tables/size.h"
#include "planner/tables/table_rows.h"
#include "planner/tables/trace.h"

#define MANY_TABLES 8

static void
size_foreign_table(PlannerInfo *root, RelOptInfo *rel, Oid relid)
{
	Covered *covered = covered_find(root, rel);

	rel->fdwroutine->GetForeignRelSize = covered->foreign_sizer;
	size_relation(covered);
	covered->foreign_sizer(root, rel, relid);
}

/* The planner has read a table's size, indexes and statistics objects from the catalog. */
void
steer_table(PlannerInfo *root, Oid relid, bool is_parent, RelOptInfo *rel)
{
	CachedTable *table;
	Covered *covered;

	if (!is_in_scope(root, rel, relid))
		return;
	if ((table = cache_pin(relid)) != NULL)
		hide_definitions(table);
	if (is_parent || (!trace_is_for(root) && (table == NULL || is_lookup_by_key(root, rel))))
		return;
	covered = covered_add(root, rel, relid, table, trace_candidates(root));
	count_table_rows(covered);
	if (rel->fdwroutine)
	{
		covered->foreign_sizer = rel->fdwroutine->GetForeignRelSize;
		rel->fdwroutine->GetForeignRelSize = size_foreign_table;
	}
}

/* The cost of a parameterized index path depends on the other tables' rows too. */
static bool
depends_on_others(const RelOptInfo *rel)
{
	return rel->indexlist != NIL && (rel->joininfo != NIL || rel->has_eclass_joins);
}

/*
 * With no index, native statistic, join or early stop, nothing is asked of a table later.  The next
 * partition can then use the same memory.
 */
static bool
size_table(Covered *covered, MemoryContext scratch)
{
	bool forgets = scratch && covered->rel->indexlist == NIL && covered->rel->statlist == NIL;
	MemoryContext caller = MemoryContextSwitchTo(forgets ? scratch : CurrentMemoryContext);
	bool changed = size_relation(covered);

	MemoryContextSwitchTo(caller);
	if (forgets)
	{
		covered->nclauses = covered->nestimators = 0;
		covered->own = covered->claimed = covered->steered = 0;
		covered->integrals = NIL;
		MemoryContextReset(scratch);
	}
	return changed;
}

static bool
is_plain_table(RelOptInfo *rel, const RangeTblEntry *entry)
{
	return entry->rtekind == RTE_RELATION && !entry->inh && !entry->tablesample &&
		   !rel->fdwroutine && !IS_DUMMY_REL(rel);
}

static void
size_all(PlannerInfo *root, RelOptInfo *with_paths, const RangeTblEntry *entry, List *tables)
{
	MemoryContext scratch =
		list_length(tables) > MANY_TABLES && !is_join(root) && !needs_verdict(root)
			? AllocSetContextCreate(CurrentMemoryContext, "dctsel sizing", ALLOCSET_DEFAULT_SIZES)
			: NULL;
	double rows = with_paths->rows;
	bool outdated = false;
	ListCell *cell;

	foreach(cell, tables)
	{
		Covered *covered = lfirst(cell);

		if (covered->seeded || covered->rel->fdwroutine || !size_table(covered, scratch))
			continue;
		wrap_index_costs(covered);
		outdated |= covered->rel == with_paths || depends_on_others(with_paths);
	}
	judge_bets(root, tables);
	if (outdated && is_plain_table(with_paths, entry) && !counts_must_stay(root))
		rebuild_paths(root, with_paths, rows);
}

/* The planner has made the paths of one table. */
void
steer_paths(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry)
{
	List *tables = covered_take_new(root);
	Covered *covered = is_plain_table(rel, entry) ? covered_find(root, rel) : NULL;

	if (tables != NIL)
	{
		note_steered_query(root);
		if (!needs_no_sizes(root, tables))
			size_all(root, rel, entry, tables);
		begin_joins(root, tables);
	}
	if (covered && covered->claimed && list_length(rel->indexlist) > 1)
		correct_bitmap_paths(covered);
	apply_verdict(root, rel);
	size_lookups(root, rel);
	if (covered)
		note_generic_scans(covered);
}

/* The planner has made the paths for one way of joining two sets of tables. */
void
steer_join_paths(PlannerInfo *root, RelOptInfo *join, RelOptInfo *outer, RelOptInfo *inner,
				 const JoinPathExtraData *extra)
{
	size_join(root, join, outer, inner, extra);
	note_lookups(root, join, outer, inner);
	apply_verdict(root, join);
}

/* The planner has made the paths of a whole query or subquery. */
void
steer_final_paths(PlannerInfo *root)
{
	finish_lookups(root);
}
